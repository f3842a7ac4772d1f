using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Modes;

/// <summary>
/// A training on the terms of a client's own search, to be compared with it. It knows no earlier pattern, and takes no
/// reading that it does not hand over. So its readings are proven as a client's are.
/// </summary>
internal sealed class TrialMode(LoopContext loop, TrainingRequest request, Action publish, CancellationToken callerGone)
    : JobMode<TrialReport>(loop, publish, callerGone)
{
    public override string Name => "trial training";

    protected override TrialReport Work(ProbeScope probes)
    {
        var trial = Loop.DelayWatch.Check?.Request(probes, Proof.Now, () => Train(probes)) ?? Train(probes);
        return trial with { Training = trial.Training with { Fresh = true, Delay = Loop.DelayWatch.Report } };
    }

    private TrialReport Train(ProbeScope probes)
    {
        var started = Loop.Time.GetTimestamp();
        var log = new TrainingLog();
        var job = (request with { Fresh = true }).ApplyTo(Loop.Equipment.Devices.TrainingJob(Loop.Keeper.Model, []));
        var result = Trainer.Run(job, new TalliedBench(probes, new(Loop.Time), Checkpoint) { Log = log });
        return new(result.States, TrainingReport.Of(result, Loop.Time.GetElapsedTime(started), job.PowerOnly), log.All);
    }
}
