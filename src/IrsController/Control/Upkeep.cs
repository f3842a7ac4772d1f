namespace IrsController.Control;

/// <summary>
/// Lets long work run on the loop's thread as plain sequential code. The work calls in here whenever it waits or has computed a while;
/// the chores get done, and an <see cref="OperationCanceledException"/> unwinds the work if something more urgent has come.
/// </summary>
internal sealed class Upkeep(Inbox inbox, TimeProvider time, Action chores)
{
    private static readonly TimeSpan ChoreInterval = TimeSpan.FromMilliseconds(50),
        LongestSleep = TimeSpan.FromMilliseconds(250);

    private long lastChores;
    private bool yields;
    private bool replanWanted;

    public CancellationToken Cancellation => inbox.Cancellation;

    /// <summary>Runs one turn: a waiting command if there is one, otherwise the loop's own work, which yields to commands.</summary>
    public void RunTurn(Action ownWork)
    {
        var command = inbox.BeginTurn();
        (yields, replanWanted) = (command is null, false);
        try
        {
            (command ?? ownWork)();
            inbox.RunAsides();
            DoChoresIfDue();
        }
        catch (OperationCanceledException)
        {
            // The next turn takes up whatever interrupted this one.
        }
    }

    /// <summary>Makes the loop's own work start again, because what it is waiting for no longer applies.</summary>
    public void Replan() => replanWanted = true;

    public void Checkpoint()
    {
        Cancellation.ThrowIfCancellationRequested();
        inbox.RunAsides();
        if (yields && (replanWanted || inbox.HasCommand))
        {
            throw new OperationCanceledException();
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

            inbox.Sleep(left < LongestSleep ? left : LongestSleep);
        }
    }

    private void DoChoresIfDue()
    {
        if (time.GetElapsedTime(lastChores) >= ChoreInterval)
        {
            chores();
            lastChores = time.GetTimestamp();
        }
    }
}
