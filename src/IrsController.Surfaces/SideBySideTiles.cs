using System.Runtime.ExceptionServices;
using IrsController.IO;

namespace IrsController.Surfaces;

/// <summary>Runs one action on every tile side by side. Tiles that block have a lasting thread each.</summary>
internal sealed class SideBySideTiles(IReadOnlyList<Tile> tiles) : IDisposable
{
    private WorkerThread?[]? workers;

    // The slim events spin before they sleep, which costs more than the exchange does.
    private readonly AutoResetEvent allDone = new(false);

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
        var busy = workers.Count(worker => worker is not null);
        var anyWorker = busy > 0;
        for (var index = 0; index < tiles.Count; index++)
        {
            var own = index;
            workers[index]
                ?.Post(() =>
                {
                    Attempt(own);
                    if (Interlocked.Decrement(ref busy) == 0)
                    {
                        allDone.Set();
                    }
                });
        }

        foreach (var index in Enumerable.Range(0, tiles.Count).Where(index => workers[index] is null))
        {
            Attempt(index);
        }

        if (anyWorker)
        {
            allDone.WaitOne();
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
        Array.ForEach(workers ?? [], worker => worker?.Dispose());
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
    private WorkerThread?[] StartWorkers()
    {
        var servedByCaller = tiles.LastOrDefault(tile => !tile.Status.Simulated);
        return
        [
            .. tiles.Select(tile => tile.Status.Simulated || tile == servedByCaller ? null : new WorkerThread("tile")),
        ];
    }
}
