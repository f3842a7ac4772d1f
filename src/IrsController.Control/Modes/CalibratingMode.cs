using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Learning.Calibration;
using IrsController.Sounders;

namespace IrsController.Control.Modes;

/// <summary>Measures the bench for a client.</summary>
internal sealed class CalibratingMode(LoopContext loop, int? readings, Action publish, CancellationToken callerGone)
    : JobMode<CalibrationReport>(loop, publish, callerGone)
{
    public override string Name => "calibration";

    protected override void NoteEnd(string? fault) =>
        Loop.Calibration = Loop.Calibration with { Progress = null, LastError = fault };

    protected override CalibrationReport Work(ProbeScope probes)
    {
        var started = Loop.Time.GetTimestamp();
        var takenBefore = Loop.Meter.Taken;
        var tally = new TrainingTally(Loop.Time);
        var devices = Loop.Equipment.Devices;
        var job = devices.TrainingJob(Loop.Keeper.Model, Loop.Keeper.Intended!);
        var bench = new TalliedBench(probes, tally, () =>
        {
            Loop.Calibration = Loop.Calibration with { Progress = tally.Progress, LastError = null };
            Checkpoint();
        });
        var findings = BenchCalibration.Run(
            job with
            {
                PowerOnly = devices.Measures != Measures.Response,
            },
            readings,
            bench,
            Loop.DelayWatch.Check,
            Loop.Wirings(),
            () => Loop.Time.GetElapsedTime(started)
        );

        // A step between two patterns proves an effect, however little the fit has made of it.
        var delay = Loop.DelayWatch.Report;
        var hasEffect = findings.ShowsSurface || Loop.DelayWatch.Check is { IsOpen: false };
        Loop.Results.BenchFault = hasEffect ? null : Loop.DelayWatch.Fault;
        var report = CalibrationReport.Of(findings, delay, Loop.Results.BenchFault, job) with
        {
            WastedReadings = (int)(Loop.Meter.Taken - takenBefore) - findings.Readings,
            Time = Loop.Time.GetUtcNow(),
            Seconds = Loop.Time.GetElapsedTime(started).TotalSeconds,
            Simulated = devices.AnyIsSimulated,
        };
        Loop.Log.Information("Calibrated. {Findings}", string.Join(' ', report.Findings));
        Loop.Calibration = new(null, report);
        return report;
    }
}
