using System.Collections.Concurrent;
using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Control;

/// <summary>A request that the daemon's present mode or settings rule out. The message says what to do.</summary>
internal sealed class ConflictException(string message) : Exception(message);

internal enum Urgency
{
    /// <summary>Answered in passing, without disturbing a solve or a training.</summary>
    Aside,

    /// <summary>Ends the loop's own work, and waits for earlier commands.</summary>
    Command,

    /// <summary>A command that takes the place of a waiting one of its kind.</summary>
    NewestOnly,

    /// <summary>Goes first, and also cancels the exchange with a device that is under way.</summary>
    Preempt,
}

/// <summary>How other threads reach the control loop. The number of HTTP connections bounds it.</summary>
internal sealed class Inbox : IDisposable
{
    private readonly Lock gate = new();
    private readonly List<Message> commands = [];
    private readonly ConcurrentQueue<Message> asides = new();
    private readonly AutoResetEvent wake = new(false);
    private CancellationTokenSource turn = new();
    private volatile bool closed;

    public bool IsClosed => closed;

    /// <summary>Cancelled when whatever the loop is doing has to end now.</summary>
    public CancellationToken Cancellation => turn.Token;

    public bool HasCommand => commands.Count > 0;

    /// <param name="callerGone">Work whose caller has given up is not begun: it would change the surface behind their back.</param>
    public Task<T> Post<T>(Urgency urgency, Func<T> work, CancellationToken callerGone)
    {
        var answer = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        var message = new Message(urgency, () => answer.SetResult(work()), answer.SetException, callerGone);
        lock (gate)
        {
            if (closed)
            {
                message.Fail(Stopping());
            }
            else if (urgency == Urgency.Aside)
            {
                asides.Enqueue(message);
            }
            else
            {
                Enqueue(message);
            }
        }

        Wake();
        return answer.Task;
    }

    public void Wake() => wake.Set();

    public void Sleep(TimeSpan longest) => wake.WaitOne((int)Math.Ceiling(longest.TotalMilliseconds));

    public void RunAsides()
    {
        // Only those already waiting, or eager clients could keep the loop here.
        for (var waiting = asides.Count; waiting > 0 && asides.TryDequeue(out var message); waiting--)
        {
            message.Run();
        }
    }

    /// <summary>Begins a turn of the loop, and returns the command for it if there is one.</summary>
    public Action? BeginTurn()
    {
        lock (gate)
        {
            if (turn.IsCancellationRequested && !closed)
            {
                turn = new();
            }

            if (commands is not [var next, ..])
            {
                return null;
            }

            commands.RemoveAt(0);
            return next.Run;
        }
    }

    public void Close()
    {
        lock (gate)
        {
            closed = true;
            turn.Cancel();
            commands.ForEach(message => message.Fail(Stopping()));
            commands.Clear();
            while (asides.TryDequeue(out var message))
            {
                message.Fail(Stopping());
            }
        }

        Wake();
    }

    public void Dispose()
    {
        turn.Dispose();
        wake.Dispose();
    }

    private static DeviceException Stopping() => new("The daemon is stopping.");

    private void Enqueue(Message message)
    {
        if (
            message.Urgency == Urgency.NewestOnly
            && commands.Find(waiting => waiting.Urgency == Urgency.NewestOnly) is { } older
        )
        {
            commands.Remove(older);
            older.Fail(
                new ConflictException(
                    "A newer estimate arrived before this one was used. Wait for each answer before posting the next."
                )
            );
        }

        commands.Insert(message.Urgency == Urgency.Preempt ? 0 : commands.Count, message);
        if (message.Urgency == Urgency.Preempt)
        {
            turn.Cancel();
        }
    }

    private sealed record Message(Urgency Urgency, Action Work, Action<Exception> Fail, CancellationToken CallerGone)
    {
        /// <summary>Any other exception is a bug, and ends the loop.</summary>
        public void Run()
        {
            try
            {
                CallerGone.ThrowIfCancellationRequested();
                Work();
            }
            catch (OperationCanceledException)
            {
                Fail(
                    new DeviceException(
                        "The request was cut short by a change of settings or a stop, so nothing is confirmed. Send it again."
                    )
                );
            }
            catch (Exception error) when (error is InputException or DeviceException or ConflictException)
            {
                Fail(error);
            }
        }
    }
}
