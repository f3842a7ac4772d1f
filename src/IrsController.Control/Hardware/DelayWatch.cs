using IrsController.Control.Status;
using IrsController.Learning.Training.Delay;
using IrsController.Sounders;

namespace IrsController.Control.Hardware;

/// <summary>
/// Keeps what is known of the delay for as long as the devices and the wait stay the same, and announces each finding.
/// </summary>
internal sealed class DelayWatch(Equipment equipment, ResultLog results, ILogger log, TimeProvider time)
{
    private Devices? setup;
    private (InstrumentDelay Delay, RequestDelayCheck ForRequests)? known;
    private int announcedRevisions;
    private DateTimeOffset? unprovenSince;

    /// <summary>Null with Training:CheckDelay off, and until the surface's size is known.</summary>
    public InstrumentDelay? Delay => Known()?.Delay;

    public RequestDelayCheck? ForRequests => Known()?.ForRequests;

    /// <summary>Null with Training:CheckDelay off.</summary>
    public DelayReport? Report =>
        equipment.Devices is { Settings.Training: { CheckDelay: true } training, Sounder: IReadingSounder }
            ? DelayReport.Of(Delay, training.SettleMs)
            : null;

    /// <summary>What to blame, once the patterns are known to have no effect.</summary>
    public BenchFault Fault => Delay is { IsFrozen: true } ? BenchFault.FrozenReadings : BenchFault.NoEffect;

    /// <summary>Comes before each reading is filed, so that those which a finding puts in doubt are named first.</summary>
    public void BeforeFiling()
    {
        if (Delay is not { } delay)
        {
            return;
        }

        if (delay.Revisions > announcedRevisions)
        {
            announcedRevisions = delay.Revisions;
            log.Warning("Sounder: {Delay} Readings taken before this was found are not used.", Report!.Summary);
            if (unprovenSince is { } since)
            {
                results.Withdraw(since);
            }

            unprovenSince = null;
        }

        unprovenSince = delay.IsOpen ? unprovenSince ?? time.GetUtcNow() : null;
    }

    private (InstrumentDelay Delay, RequestDelayCheck ForRequests)? Known()
    {
        var devices = equipment.Devices;
        var training = devices.Settings.Training;
        if (!training.CheckDelay || devices.Surface.Model is not { } model)
        {
            known = null;
        }
        else if (known is null || !devices.HasTheDelayOf(setup!))
        {
            var delay = new InstrumentDelay(model);
            known = (delay, new(delay, training.Seed));
            announcedRevisions = 0;
            unprovenSince = null;
        }

        setup = devices;
        return known;
    }
}
