namespace IrsController.Control.Scheduling;

/// <summary>
/// Lets long work run on the loop's thread as plain sequential code. The work calls in here whenever it waits or has
/// computed a while. Queries are answered, the chores get done, and an <see cref="OperationCanceledException"/> unwinds
/// the work if something more urgent has come.
/// </summary>
/// <param name="sleep">Blocks for at most so long, and no longer than until the inbox is woken.</param>
internal sealed class Scheduler(Inbox inbox, Action<TimeSpan> sleep, Action chores, TimeProvider time)
{
    private static readonly TimeSpan ChoreInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestSleep = TimeSpan.FromMilliseconds(250);

    private long? lastChores;
    private Message? running;

    /// <summary>For exchanges with devices.</summary>
    public CancellationToken Cancellation => inbox.Cancellation;

    /// <summary>
    /// Runs a waiting command if there is one, and otherwise the mode's step, which yields to commands.
    /// </summary>
    public void RunTurn(Action step)
    {
        running = inbox.BeginTurn();
        try
        {
            if (running is null)
            {
                step();
            }
            else
            {
                using var wakeWhenAbandoned = running.CallerGone.Register(inbox.Wake);
                running.Run();
            }

            AnswerQueries();
            DoChoresIfDue();
        }
        catch (OperationCanceledException)
        {
            // The next turn takes up whatever interrupted this one.
        }
    }

    public void Checkpoint()
    {
        Cancellation.ThrowIfCancellationRequested();
        AnswerQueries();
        if (running is not null)
        {
            running.CallerGone.ThrowIfCancellationRequested();
        }
        else if (inbox.PeekCommand() is { } command)
        {
            AnswerInPassingOrYield(command);
        }

        DoChoresIfDue();
    }

    public void Wait(TimeSpan duration) => WaitUntil(() => false, duration);

    public void WaitUntil(Func<bool> done, TimeSpan? limit = null)
    {
        var started = time.GetTimestamp();
        while (!done())
        {
            Checkpoint();
            var left = (limit ?? TimeSpan.MaxValue) - time.GetElapsedTime(started);
            if (done() || left <= TimeSpan.Zero)
            {
                return;
            }

            sleep(left < LongestSleep ? left : LongestSleep);
        }
    }

    private void AnswerInPassingOrYield(Message command)
    {
        if (!command.LeavesTheModeAlone)
        {
            throw new OperationCanceledException();
        }

        if (inbox.TryTake(command))
        {
            command.Run();
        }

        // Another may be waiting behind it.
        inbox.Wake();
    }

    private void AnswerQueries() => Array.ForEach(inbox.TakeQueries(), query => query.Run());

    private void DoChoresIfDue()
    {
        if (lastChores is not { } last || time.GetElapsedTime(last) >= ChoreInterval)
        {
            chores();
            lastChores = time.GetTimestamp();
        }
    }
}
