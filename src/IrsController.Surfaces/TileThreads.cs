using System.Runtime.ExceptionServices;
using IrsController.IO;

namespace IrsController.Surfaces;

/// <summary>Runs one action on every tile side by side. Tiles that block have a lasting thread each.</summary>
internal sealed class TileThreads(IReadOnlyList<Tile> tiles) : IDisposable
{
    private Worker?[]? workers;

    /// <summary>All have finished when this returns or throws, so one tile's fault never stops another.</summary>
    public void ForEach(Action<int> action)
    {
        if (tiles.Count == 1)
        {
            action(0);
            return;
        }

        workers ??= StartWorkers();
        var errors = new Exception?[tiles.Count];
        for (var index = 0; index < tiles.Count; index++)
        {
            var own = index;
            workers[index]?.Begin(() => Attempt(own));
        }

        foreach (var index in Enumerable.Range(0, tiles.Count).Where(index => workers[index] is null))
        {
            Attempt(index);
        }

        // The last to begin is likely the last to end, and then the others cost no wake-up.
        for (var index = tiles.Count - 1; index >= 0; index--)
        {
            workers[index]?.WaitUntilIdle();
        }

        Throw([.. errors.OfType<Exception>()]);

        void Attempt(int index)
        {
            try
            {
                action(index);
            }
            catch (Exception error)
            {
                errors[index] = error;
            }
        }
    }

    /// <summary>Ends the threads. They are started again when they are needed.</summary>
    public void Dispose()
    {
        Array.ForEach(workers ?? [], worker => worker?.End());
        workers = null;
    }

    private static void Throw(Exception[] errors)
    {
        if (Array.Find(errors, error => error is not DeviceException) is { } other)
        {
            ExceptionDispatchInfo.Throw(other);
        }

        if (errors is [var first, ..])
        {
            throw new DeviceException(string.Join(' ', errors.Select(error => error.Message)), first);
        }
    }

    /// <summary>The caller's thread serves the simulated tiles, and one of the others.</summary>
    private Worker?[] StartWorkers()
    {
        var servedByCaller = tiles.LastOrDefault(tile => !tile.Status.Simulated);
        return [.. tiles.Select(tile => tile.Status.Simulated || tile == servedByCaller ? null : new Worker())];
    }

    /// <summary>Waits on a monitor, since the slim events spin before they sleep.</summary>
    private sealed class Worker
    {
        private readonly object gate = new();
        private Action? job;
        private bool ended;

        public Worker() => new Thread(Serve) { IsBackground = true, Name = "tile" }.Start();

        public void Begin(Action next) => Change(() => job = next);

        public void End() => Change(() => ended = true);

        public void WaitUntilIdle() => WaitUntil(() => job is null);

        private void Serve()
        {
            for (WaitForJob(); job is { } next; WaitForJob())
            {
                next();
                Change(() => job = null);
            }

            void WaitForJob() => WaitUntil(() => job is not null || ended);
        }

        private void Change(Action change)
        {
            lock (gate)
            {
                change();
                Monitor.PulseAll(gate);
            }
        }

        private void WaitUntil(Func<bool> condition)
        {
            lock (gate)
            {
                while (!condition())
                {
                    Monitor.Wait(gate);
                }
            }
        }
    }
}
