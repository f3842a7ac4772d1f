using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.IO;

namespace IrsController.Control.Modes;

/// <summary>Shows its own patterns for a client that waits. The intent, and what training has given, stay as they are.</summary>
internal interface IJobMode : IMode
{
    /// <summary>As a message calls it.</summary>
    string Name { get; }

    bool IMode.IsBusy => true;
}

/// <param name="publish">Brings the status up to date, before the client has its answer.</param>
internal abstract class JobMode<TReport>(LoopContext loop, Action publish, CancellationToken callerGone) : IJobMode
{
    /// <summary>Outlasts the replugging of a board, and keeps the client of a dead instrument from waiting for ever.</summary>
    private const int PatienceS = 10;

    private readonly TaskCompletionSource<TReport> outcome = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public abstract string Name { get; }

    public Task<TReport> Report => outcome.Task;

    public bool IsOver { get; private set; }

    protected LoopContext Loop => loop;

    public void Step()
    {
        try
        {
            var report = WorkInScope();
            End(null);
            outcome.SetResult(report);
        }
        catch (Exception error) when (error is InputException or DeviceException)
        {
            End(error.Message);
            outcome.SetException(error);
        }
        finally
        {
            IsOver = true;
        }
    }

    public void Exit()
    {
        var cause = $"The {Name} was ended by another command, new settings or a stop. Run it again.";
        if (outcome.TrySetException(new ConflictException(cause)))
        {
            NoteEnd(cause);
        }
    }

    protected abstract TReport Work(ProbeScope probes);

    /// <param name="fault">Null if there is a report.</param>
    protected virtual void NoteEnd(string? fault) { }

    protected void Checkpoint()
    {
        callerGone.ThrowIfCancellationRequested();
        loop.Scheduler.Checkpoint();
    }

    private TReport WorkInScope()
    {
        using var probes = new ProbeScope(loop, ReadingPurpose.Training) { Patience = TimeSpan.FromSeconds(PatienceS) };
        return Work(probes);
    }

    private void End(string? fault)
    {
        IsOver = true;
        NoteEnd(fault);
        publish();
    }
}
