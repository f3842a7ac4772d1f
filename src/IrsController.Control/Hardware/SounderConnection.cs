using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Control.Status;
using IrsController.IO;

namespace IrsController.Control.Hardware;

/// <summary>The sounder in use, with its faults and its counts. The counts outlast a change of sounder.</summary>
internal sealed class SounderConnection(Action wake, ILogger log, TimeProvider time)
{
    private readonly TokenBucket noteLines = new(30, TimeSpan.FromMinutes(1), time);
    private SounderThread? thread;
    private IReadOnlyList<string> saidNotes = [];

    public Outage Outage { get; } = new("Sounder", log, time);

    public DateTimeOffset? LastDeliveryAt { get; private set; }

    public long RejectedEstimates { get; private set; }

    public SounderState State =>
        Outage.Fault is not null ? SounderState.Failed
        : LastDeliveryAt is null ? SounderState.Waiting
        : SounderState.Working;

    public void Open(Devices devices)
    {
        Close();
        thread = devices.Sounder is { } sounder ? new SounderThread(sounder, wake, time) : null;
        Outage.Reset();
        LastDeliveryAt = null;
        log.Information(
            "Sounder: {Identity}, measuring the {Measures}.",
            devices.SounderIdentity,
            $"{devices.Measures}".ToLowerInvariant()
        );
    }

    /// <summary>Ends the measurement under way, without waiting for it.</summary>
    public void Cancel() => thread?.Cancel();

    public void Close()
    {
        thread?.Dispose();
        thread = null;
    }

    /// <summary>A reading that begins after this call, or null if the sounder has failed.</summary>
    public Reading? TryRead(Scheduler scheduler)
    {
        try
        {
            var reading = thread!.Read(scheduler);
            NoteDelivery();
            return reading;
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            Outage.Fail(error.Message);
            return null;
        }
    }

    /// <summary>
    /// The next estimate, or null if the sounder has failed. Where estimates come by HTTP, it waits for ever.
    /// </summary>
    public Arrival? TryReceive(Scheduler scheduler)
    {
        scheduler.Wait(Outage.UntilRetry);
        scheduler.WaitUntil(() => thread is not null);
        try
        {
            return thread!.Receive(scheduler);
        }
        catch (DeviceException error)
        {
            Outage.Fail(error.Message);
        }
        catch (InputException error)
        {
            Reject(error);
        }

        return null;
    }

    public void LogNewNotes(IReadOnlyList<string> notes)
    {
        foreach (var note in notes.Except(saidNotes).Where(_ => noteLines.TryTake()))
        {
            log.Information("Sounder: {Note}", note);
        }

        saidNotes = notes;
    }

    public void NoteDelivery()
    {
        LastDeliveryAt = time.GetUtcNow();
        Outage.Recover();
    }

    public void Reject(InputException error)
    {
        RejectedEstimates++;
        Outage.Fail($"an estimate was rejected, and the surface keeps its pattern. {error.Message}", backOff: false);
    }
}
