using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Learning.Calibration;
using IrsController.Learning.Training;

namespace IrsController.Control.Modes;

/// <summary>
/// Learns the channel from readings under probes, which disturb the link, and keeps the best pattern.
/// </summary>
internal sealed class TrainingMode(LoopContext loop) : IMode
{
    public void Step()
    {
        loop.WaitForSurface();
        loop.Log.Information("Training, because {Reason}.", loop.Trainings.Reason);
        try
        {
            Train();
        }
        catch (Exception error) when (error is InputException or OutOfMemoryException)
        {
            var cause =
                error is InputException
                    ? error.Message
                    : "It needs more memory than there is. "
                        + "Lower Training:Readings, or group elements with Surface:Group.";
            loop.Trainings.Fail(cause);
            loop.Log.Error("The training failed, and the surface keeps its pattern. {Fault}", cause);
        }
    }

    public void Exit() => loop.Trainings.Abandon();

    private void Train()
    {
        var model = loop.Keeper.Model;
        var terms = loop.Trainings.Terms;
        var earlier = loop.Keeper.Intended!;
        var job = terms.ApplyTo(loop.Equipment.Devices.TrainingJob(model, earlier)) with
        {
            // Zeros that no training chose are only how a board starts.
            DefendsEarlier = !terms.Fresh && (loop.Trainings.Trained is not null || earlier.Any(state => state != 0)),
        };
        var started = loop.Time.GetTimestamp();
        var tally = loop.Trainings.Begin();
        using var probes = new ProbeScope(loop, ReadingPurpose.Training);
        var bench = new TalliedBench(probes, tally, loop.Scheduler.Checkpoint) { Log = loop.Trainings.BeginLog() };
        var takenBefore = loop.Meter.Taken;
        var result = Learn(job, bench);
        var wasted = (int)(loop.Meter.Taken - takenBefore) - result.Readings;
        var duration = loop.Time.GetElapsedTime(started);
        var chosenAt = loop.Time.GetTimestamp();

        loop.KeepOnceConfirmed(result);
        var report = TrainingReport.Of(result, duration, job.PowerOnly) with
        {
            Delay = loop.DelayWatch.Report,
            WastedReadings = wasted,
            Fresh = terms.Fresh,
            RangeDb = terms.Fresh && job.RaisesOneLink ? BenchCalibration.RangeDb(result, job.Surface) : null,
        };
        loop.Trainings.Succeed(result, report);
        if (!result.IsFruitless || loop.Results.Channel is null)
        {
            loop.Results.NoteLearnt(result);
        }

        loop.Log.Information("{Summary}", report.Summary);
        var cycle = new CycleReport(
            model.Elements,
            model.PhaseBits,
            result.Algorithm?.ToString() ?? result.Method,
            result.States,
            LinkReport.OfTraining(loop.Keeper.ConfirmedAt, result),
            Sweeps: null,
            (duration - tally.MeasuringTime).TotalMicroseconds,
            loop.Time.GetElapsedTime(chosenAt).TotalMicroseconds
        );
        loop.Results.Complete(cycle with { Training = report });
    }

    private TrainingResult Learn(TrainingJob job, TalliedBench bench)
    {
        var delay = loop.DelayWatch.Check;
        var result = new Supervisor(delay, bench).Train(
            job,
            bench,
            loop.Trainings.MayRepair ? loop.Trainings.Trained : null
        );
        var showsSurface = result.Notes.Count(note => note is TrainingNote.NoEffect) < result.Parts().Count;
        loop.Results.BenchFault =
            showsSurface || delay is { IsOpen: false } ? null
            : delay is { SeesNoStep: true } ? loop.DelayWatch.Fault
            : loop.Results.BenchFault;
        return WithWiringNote(result);
    }

    private TrainingResult WithWiringNote(TrainingResult result) =>
        WiringCheck.Find(result, loop.Keeper.Model, loop.Wirings()) is { CostDb: { } costDb, Orders: var orders }
            ? result with
            {
                Notes = [.. result.Notes, new TrainingNote.OtherWiring(string.Join(" or ", orders), costDb)],
            }
            : result;
}
