using IrsController.Beamforming;
using IrsController.Beamforming.Training;
using IrsController.IO;
using IrsController.Sounders;

namespace IrsController.Control;

/// <summary>The cycle for sounders that deliver readings: train, then hold the pattern and watch the link.</summary>
internal sealed class Trainer(Bench bench)
{
    private TrainingBench? running;
    private TrainingResult? trained;
    private TrainingStatus history = new(null, 0, null, null);
    private long endedAt;
    private int lowReadings;

    /// <summary>Why a training is due, or null. It stays set until one ends, so an interrupted training starts again.</summary>
    public string? Reason { get; private set; } = "the channel is not known yet";

    public TrainingStatus Status => history with { Progress = running?.Progress };

    public void Request(string reason) => Reason ??= reason;

    public void Forget()
    {
        (trained, history) = (null, history with { LastError = null });
        Request("the settings have changed");
    }

    public void Step()
    {
        bench.WaitForSurface();
        if (Reason is not null && !bench.Keeper.IsHeld)
        {
            Train();
            return;
        }

        if (!bench.Keeper.IsHeld && trained is not null && bench.Keeper.Kept != trained.States)
        {
            KeepOnceConfirmed(trained.States);
        }

        bench.Keeper.ShowKept(bench.Upkeep.Cancellation);
        Watch();
    }

    private void Train()
    {
        var (settings, model, time) = (bench.Settings, bench.Devices.Surface.Model!, bench.Time);
        var job = new TrainingJob(model, settings.Training, settings.Solver, settings.Link.SnrDb, bench.Keeper.Kept!);
        var (started, powerOnly) = (time.GetTimestamp(), bench.Devices.Measures == Measures.Power);
        bench.Log.Information("Training, because {Reason}.", Reason);
        try
        {
            running = new TrainingBench(bench);
            var result = TrainingMethods.Run(job with { PowerOnly = powerOnly }, running);
            var (duration, chosenAt) = (time.GetElapsedTime(started), time.GetTimestamp());
            KeepOnceConfirmed(result.States);
            var report = new TrainingReport(
                result.Method,
                result.Readings,
                result.Controls,
                duration.TotalSeconds,
                powerOnly ? "dBm" : "dB",
                result.PredictedDb,
                result.ProposedDb,
                result.EarlierDb,
                result.MeasuredDb,
                result.HeldOutErrorDb,
                result.KeptEarlier,
                result.Notes
            );
            trained = result;
            End(history with { Last = report, LastError = null });
            bench.Log.Information("Trained by {Summary}", report.Summary());
            var link = LinkReport.OfLevel(bench.Keeper.ConfirmedAt, result.MeasuredDb, result.SpectralEfficiency);
            bench.Complete(
                new(
                    model.Elements,
                    model.PhaseBits,
                    result.Algorithm?.ToString() ?? result.Method,
                    result.States,
                    link,
                    null,
                    (duration - running.MeasuringTime).TotalMicroseconds,
                    time.GetElapsedTime(chosenAt).TotalMicroseconds
                )
                {
                    Training = report,
                }
            );
        }
        catch (InputException error)
        {
            // Trying again by itself would fail alike, and disturb the link each time.
            trained = null;
            End(history with { LastError = error.Message });
            bench.Log.Error("The training failed, and the surface keeps its pattern. {Fault}", error.Message);
        }
        finally
        {
            running = null;
        }
    }

    private void End(TrainingStatus outcome) =>
        (history, Reason, endedAt, lowReadings) = (
            outcome with
            {
                Ended = outcome.Ended + 1,
            },
            null,
            bench.Time.GetTimestamp(),
            0
        );

    private void KeepOnceConfirmed(byte[] states)
    {
        while (bench.Keeper.Kept != states || bench.Devices.Surface.Confirmed != states)
        {
            bench.WaitForSurface();
            try
            {
                bench.Keeper.Keep(states, held: false, bench.Upkeep.Cancellation);
            }
            catch (DeviceException)
            {
                // It is already reported.
            }
        }
    }

    private void Watch()
    {
        var settings = bench.Settings.Training;
        var untilReading = TimeSpan.FromMilliseconds(settings.WatchIntervalMs);
        if (
            !bench.Keeper.IsHeld
            && settings.RetrainEverySeconds is { } seconds
            && TimeSpan.FromSeconds(seconds) - bench.Time.GetElapsedTime(endedAt) is var untilDue
            && untilDue <= untilReading
        )
        {
            bench.Upkeep.Wait(untilDue);
            Request("Training:RetrainEverySeconds has passed");
            return;
        }

        bench.Upkeep.Wait(untilReading);
        if (bench.TryRead(ReadingPurpose.Watch) is not { } report || trained is null || bench.Keeper.IsHeld)
        {
            return;
        }

        var dropDb = trained.MeasuredDb - report.Reading.LevelDb;
        lowReadings = dropDb >= settings.RetrainDropDb ? lowReadings + 1 : 0;
        if (lowReadings >= settings.RetrainDropReadings)
        {
            Request($"the link has stayed {dropDb:F1} dB below what training measured");
        }
    }
}
