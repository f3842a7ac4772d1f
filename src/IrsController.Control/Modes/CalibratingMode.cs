using IrsController.Beamforming;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.IO;
using IrsController.Learning.Calibration;
using IrsController.Sounders;

namespace IrsController.Control.Modes;

/// <summary>Measures the bench for a client. The intent, and what the last training gave, stay as they are.</summary>
/// <param name="publish">Brings the status up to date, before the client has its answer.</param>
internal sealed class CalibratingMode(LoopContext loop, int? readings, Action publish, CancellationToken callerGone)
    : IMode
{
    /// <summary>Outlasts the replugging of a board, and keeps the client of a dead instrument from waiting for ever.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly TaskCompletionSource<CalibrationReport> outcome = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );

    public Task<CalibrationReport> Report => outcome.Task;

    public bool IsOver { get; private set; }

    public void Step()
    {
        try
        {
            var report = Calibrate();
            loop.Log.Information("Calibrated. {Findings}", string.Join(' ', report.Findings));
            End(report);
            outcome.SetResult(report);
        }
        catch (Exception error) when (error is InputException or DeviceException)
        {
            End(loop.Calibration.Last);
            outcome.SetException(error);
        }
        finally
        {
            IsOver = true;
        }
    }

    public void Exit()
    {
        loop.Calibration = loop.Calibration with { Progress = null };
        outcome.TrySetException(
            new ConflictException("The calibration was ended by another command, new settings or a stop. Run it again.")
        );
    }

    private void End(CalibrationReport? last)
    {
        IsOver = true;
        loop.Calibration = new(null, last);
        publish();
    }

    private CalibrationReport Calibrate()
    {
        var started = loop.Time.GetTimestamp();
        var takenBefore = loop.Meter.Taken;
        var tally = new TrainingTally(loop.Time);
        using var probes = new ProbeScope(loop, ReadingPurpose.Training) { Patience = Patience };
        var devices = loop.Equipment.Devices;
        var job = devices.TrainingJob(loop.Keeper.Model, loop.Keeper.Intended!);
        var bench = new TalliedBench(probes, tally, Checkpoint);
        var findings = BenchCalibration.Run(
            job with
            {
                PowerOnly = devices.Measures != Measures.Response,
            },
            readings,
            bench,
            loop.DelayWatch.Delay,
            loop.Wirings(),
            () => loop.Time.GetElapsedTime(started)
        );

        // A step between two patterns proves an effect, however little the fit has made of it.
        var delay = loop.DelayWatch.Report;
        var hasEffect = findings.ShowsSurface || loop.DelayWatch.Delay is { IsOpen: false };
        loop.Results.BenchFault = hasEffect ? null : loop.DelayWatch.Fault;
        return CalibrationReport.Of(findings, delay, loop.Results.BenchFault, job) with
        {
            WastedReadings = (int)(loop.Meter.Taken - takenBefore) - findings.Readings,
            Seconds = loop.Time.GetElapsedTime(started).TotalSeconds,
            Simulated = devices.AnyIsSimulated,
        };

        void Checkpoint()
        {
            callerGone.ThrowIfCancellationRequested();
            loop.Calibration = loop.Calibration with { Progress = tally.Progress };
            loop.Scheduler.Checkpoint();
        }
    }
}
