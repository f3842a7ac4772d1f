using IrsController.Control.Status;
using IrsController.Learning.Training;

namespace IrsController.Control.Modes;

/// <summary>The trained pattern is held, and the link is watched until a training is due again.</summary>
internal sealed class WatchingMode(LoopContext loop) : IMode
{
    private const int CheckReadings = 5;

    private int poorReadings;
    private int risenReadings;

    public void Step()
    {
        loop.WaitForSurface();
        var trained = loop.Trainings.Trained;
        if (
            trained is not null
            && (
                loop.Keeper.Store.Intent!.Trained is null
                || !loop.Keeper.Intended.AsSpan().SequenceEqual(trained.States)
            )
        )
        {
            loop.KeepOnceConfirmed(trained);
        }

        if (loop.Trainings.IsUnchecked)
        {
            CheckSaved(trained!);
            return;
        }

        if (!loop.WaitForNextReading() || loop.Meter.TryRead(ReadingPurpose.Watch) is not { } report || trained is null)
        {
            return;
        }

        var settings = loop.Settings.Training;
        var worseDb = trained.WorseDb(loop.Goal, report.Reading);
        var riseDb = report.Reading.LevelDb - trained.MeasuredDb;

        // Noise falls now and then, but only a signal that is back rises for long.
        poorReadings = worseDb >= settings.RetrainDropDb && !loop.Trainings.WasFruitless ? poorReadings + 1 : 0;
        risenReadings = riseDb >= settings.RetrainDropDb ? risenReadings + 1 : 0;
        if (poorReadings == settings.RetrainDropReadings)
        {
            Retrain($"the link has stayed {Describe(worseDb, trained)} what training measured", mayRepair: true);
        }
        else if (risenReadings == settings.RetrainDropReadings)
        {
            loop.Results.BenchFault = null;
            Retrain($"the level has stayed {riseDb:F1} dB above what training measured");
        }
    }

    private void Retrain(string reason, bool mayRepair = false)
    {
        if (loop.Settings.Training.AtStart)
        {
            loop.Trainings.Request(reason, mayRepair);
            return;
        }

        loop.Trainings.NoteChecked();
        loop.Log.Warning(
            "Run 'irsctl train', because {Reason}. Training:AtStart is off, so the pattern stays.",
            reason
        );
    }

    /// <summary>A few readings are cheaper than a training. Their median ignores an outlier or two.</summary>
    private void CheckSaved(TrainingResult trained)
    {
        var worse = new List<double>();
        while (worse.Count < CheckReadings)
        {
            loop.WaitForSurface();
            loop.Scheduler.Wait(loop.Equipment.Sounder.Outage.UntilRetry);
            if (loop.Meter.TryRead(ReadingPurpose.Watch) is { } report)
            {
                worse.Add(trained.WorseDb(loop.Goal, report.Reading));
            }
        }

        var worseDb = worse.Order().ElementAt(CheckReadings / 2);
        if (Math.Abs(worseDb) >= loop.Settings.Training.RetrainDropDb)
        {
            Retrain($"the saved pattern now differs by {Math.Abs(worseDb):F1} dB from what training measured");
            return;
        }

        loop.Trainings.NoteChecked();
        loop.Log.Information(
            "The saved pattern measures within {Db:F1} dB of what it did when it was trained, so it stays. "
                + "'irsctl train' trains anew.",
            Math.Abs(worseDb)
        );
    }

    private string Describe(double worseDb, TrainingResult trained) =>
        trained.Receivers is null && loop.Goal.Direction(weight: 1) > 0
            ? $"{worseDb:F1} dB below"
            : $"{worseDb:F1} dB worse than";
}
