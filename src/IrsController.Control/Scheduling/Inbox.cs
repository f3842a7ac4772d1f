using IrsController.IO;

namespace IrsController.Control.Scheduling;

/// <summary>How other threads reach the control loop. The number of HTTP connections bounds it.</summary>
public sealed class Inbox : IDisposable
{
    private readonly Lock gate = new();
    private readonly List<Message> commands = [];
    private readonly Queue<Message> queries = new();
    private readonly AutoResetEvent wake = new(false);
    private readonly TaskCompletionSource closing = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private CancellationTokenSource turn = new();

    public bool IsClosed => closing.Task.IsCompleted;

    public Task Closing => closing.Task;

    /// <summary>Cancelled when whatever the loop is doing has to end now.</summary>
    public CancellationToken Cancellation => turn.Token;

    internal void Post(Message message)
    {
        lock (gate)
        {
            if (IsClosed)
            {
                message.Fail(Stopping());
            }
            else if (message.Urgency == Urgency.Query)
            {
                queries.Enqueue(message);
            }
            else
            {
                Enqueue(message);
            }
        }

        Wake();
    }

    public void Wake() => wake.Set();

    /// <returns>False if nothing woke it.</returns>
    public bool Sleep(TimeSpan longest) => wake.WaitOne((int)Math.Ceiling(longest.TotalMilliseconds));

    /// <summary>Only those already waiting, so that eager clients cannot keep the loop answering.</summary>
    internal Message[] TakeQueries()
    {
        lock (gate)
        {
            Message[] waiting = [.. queries];
            queries.Clear();
            return waiting;
        }
    }

    internal Message? PeekCommand()
    {
        lock (gate)
        {
            return commands.FirstOrDefault();
        }
    }

    /// <returns>False if a newer message, or the stop, has answered it meanwhile.</returns>
    internal bool TryTake(Message command)
    {
        lock (gate)
        {
            return commands.Remove(command);
        }
    }

    /// <summary>Begins a turn of the loop, and takes the command for it if there is one.</summary>
    internal Message? BeginTurn()
    {
        lock (gate)
        {
            if (turn.IsCancellationRequested && !IsClosed)
            {
                turn = new();
            }

            return PeekCommand() is { } command && TryTake(command) ? command : null;
        }
    }

    public void Close()
    {
        lock (gate)
        {
            closing.TrySetResult();
            turn.Cancel();
            foreach (var message in commands.Concat(queries))
            {
                message.Fail(Stopping());
            }

            commands.Clear();
            queries.Clear();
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
}
