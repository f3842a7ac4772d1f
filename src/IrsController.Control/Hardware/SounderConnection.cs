using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Control.Status;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.Sounders;

namespace IrsController.Control.Hardware;

/// <param name="Timestamp">When it was received, on the daemon's clock.</param>
internal sealed record Arrival(Estimate Estimate, long Timestamp);

/// <summary>
/// The sounder in use, with its faults and its counts, which outlast a change of sounder. Its calls block on a thread
/// of their own, so that the loop stays free to tend the surface.
/// </summary>
internal sealed class SounderConnection(Action wake, ILogger log, TimeProvider time) : IDisposable
{
    /// <summary>How long the next sounder waits for this one to close, since it may need the same port.</summary>
    private static readonly TimeSpan CloseTime = TimeSpan.FromSeconds(2);

    private readonly TokenBucket noteLines = new(30, TimeSpan.FromMinutes(1), time);
    private ISounder? sounder;
    private WorkerThread? worker;
    private CancellationTokenSource current = new();
    private Task<Arrival>? receiving;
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
        Dispose();
        sounder = devices.Sounder;
        worker = new("sounder", sounder);
        Outage.Reset();
        LastDeliveryAt = null;
        log.Information(
            "Sounder: {Identity}{Measuring}.",
            devices.SounderIdentity,
            devices.HasSounder ? $", measuring the {devices.Measures}".ToLowerInvariant() : ""
        );
        if (devices.SimulationWarning is { } warning)
        {
            log.Warning("{Warning}", warning);
        }
    }

    /// <summary>Ends the measurement under way, without waiting for it.</summary>
    public void Cancel()
    {
        current.Cancel();
        receiving = null;
    }

    /// <summary>Closes the sounder. <see cref="Open"/> opens the next.</summary>
    public void Dispose()
    {
        Cancel();
        worker?.Dispose();
        worker?.AwaitEnd(new(CloseTime));
    }

    /// <summary>A reading that begins after this call, or null if the sounder has failed.</summary>
    public Reading? TryRead(Scheduler scheduler)
    {
        try
        {
            var reading = Await(Begin(((IReadingSounder)sounder!).Read), scheduler);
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
    /// It is asked for only now, so it is the newest; an interrupted wait loses none.
    /// </summary>
    public Arrival? TryReceive(Scheduler scheduler)
    {
        scheduler.Wait(Outage.UntilRetry);
        scheduler.WaitUntil(() => sounder is not null);
        try
        {
            var source = (IChannelSounder)sounder!;
            receiving ??= Begin(cancellation => new Arrival(source.Receive(cancellation), time.GetTimestamp()));
            return Await(receiving, scheduler);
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

    public void LogNewNotes()
    {
        var notes = sounder?.Notes ?? [];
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

    private static T Afford<T>(Func<CancellationToken, T> work, CancellationToken cancellation)
    {
        try
        {
            return work(cancellation);
        }
        catch (OutOfMemoryException error)
        {
            throw new InputException(
                "The measurement needs more memory than there is. Use fewer elements, antennas or subcarriers.",
                error
            );
        }
    }

    /// <summary>Cancels the call before it, if that is still running.</summary>
    private Task<T> Begin<T>(Func<CancellationToken, T> work)
    {
        Cancel();
        current = new();
        var cancellation = current.Token;
        var call = new Task<T>(() => Afford(work, cancellation));
        worker!.Post(() =>
        {
            call.RunSynchronously(TaskScheduler.Default);
            wake();
        });
        return call;
    }

    private T Await<T>(Task<T> call, Scheduler scheduler)
    {
        scheduler.WaitUntil(() => call.IsCompleted);
        receiving = null;
        return call.GetAwaiter().GetResult();
    }
}
