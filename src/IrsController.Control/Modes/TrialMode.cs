using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Learning.Training;

namespace IrsController.Control.Modes;

/// <summary>
/// A training on the terms of a client's own search, to be compared with it. It knows no earlier pattern, and takes no
/// reading that it does not hand over. So it leaves the instrument's delay to the check that all clients share.
/// </summary>
internal sealed class TrialMode(LoopContext loop, TrainingRequest request, Action publish, CancellationToken callerGone)
    : JobMode<TrialReport>(loop, publish, callerGone)
{
    public override string Name => "trial training";

    protected override TrialReport Work(ProbeScope probes)
    {
        if (Loop.DelayWatch.ForRequests is { IsDue: true } check)
        {
            check.Run(probes);
        }

        var started = Loop.Time.GetTimestamp();
        var log = new TrainingLog();
        var job = (request with { Fresh = true }).ApplyTo(Loop.Equipment.Devices.TrainingJob(Loop.Keeper.Model, []));
        var result = Trainer.Run(job, new TalliedBench(probes, new(Loop.Time), Checkpoint) { Log = log });
        var report = TrainingReport.Of(result, Loop.Time.GetElapsedTime(started), job.PowerOnly);
        return new(result.States, report with { Fresh = true, Delay = Loop.DelayWatch.Report }, log.All);
    }
}
