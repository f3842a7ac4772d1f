using IrsController.Beamforming;
using IrsController.Learning.Training.Delay;
using IrsController.Learning.Training.Nulls;

namespace IrsController.Learning.Training;

/// <summary>
/// Notices that a training's earlier samples no longer hold, and decides which to keep. It serves one training.
/// </summary>
/// <param name="delay">With the bench that it tests. Null where the instrument's delay is not checked.</param>
public sealed class Supervisor(DelayCheck? delay = null, IRawBench? rawBench = null)
{
    private TrainingLooks? looks;
    private MovementWatch? movement;

    internal ModelCheck Model { get; private set; } = new();

    /// <summary>Patterns that read differently may then be the instrument's doing.</summary>
    internal bool DoubtsDelay => looks is not null && delay!.IsOpen;

    /// <param name="trained">The last training, if what it learnt may still hold: its null is then only mended.</param>
    public TrainingResult Train(TrainingJob job, ITrainingBench bench, TrainingResult? trained = null) =>
        (trained is null ? null : NullRepair.Run(job, trained, bench))
        ?? Repeat(job, () =>
            movement?.Blurred is { } blurred ? TrainingOnTheMove.Run(blurred, bench) : Trainer.Run(job, bench, this)
        );

    /// <summary>Makes an attempt, and another whenever none of its samples holds any more.</summary>
    internal T Repeat<T>(TrainingJob job, Func<T> attempt)
    {
        delay?.BeginTraining();
        BeginAnew();
        while (true)
        {
            try
            {
                var result = attempt();
                delay?.EndTraining();
                return result;
            }
            catch (OutdatedException) when (movement?.Blurred is not null)
            {
                // The readings were right when they were taken, so they stay on the record.
            }
            catch (Exception error) when (error is OutdatedException or InputException)
            {
                // A delay that the echo let through can look like a phase that wanders.
                if (error is InputException && delay?.FindsBehindFailure(rawBench!) != true)
                {
                    throw;
                }

                rawBench!.Restart();
                BeginAnew();
            }
            finally
            {
                delay?.Pace(false);
            }
        }

        void BeginAnew()
        {
            looks = delay is null ? null : new(delay, rawBench!, isLimited: job.Settings.Readings is not null);
            Model = new();
            movement = MovementWatch.For(job);
        }
    }

    internal void BeforeSample(TrainingRun run, int left) => Require(DoubtsDelay || movement?.Finds(run, left) != true);

    /// <summary>Looks at the instrument's delay, if that is due.</summary>
    /// <param name="limit">The count of readings at which it must stop.</param>
    /// <param name="isLast">The learning is about to end.</param>
    internal void BetweenRounds(TrainingRun run, int limit, FittedLinks? links, bool isLast = false)
    {
        var predicts = links?.Fits.All(fit => fit is { Predicts: true, WanderShare: null });
        Require(looks?.Finds(run, limit - run.Taken, new(run.Taken, isLast, predicts)) != true);
    }

    /// <summary>Drops the samples if the model does not reach from them to its own best pattern.</summary>
    /// <param name="isDone">The fit takes itself to be good enough.</param>
    internal bool KeepsSamples(TrainingRun run, FittedLinks links, int left, bool isDone)
    {
        if (DoubtsDelay || !Model.Finds(run, links, left, isDone))
        {
            return true;
        }

        if (run.Centre is null)
        {
            AfterSurprise();
        }

        run.DropSamples();
        run.Centre = run.Surface.Map.Collapse(Model.Start!.States);
        return false;
    }

    /// <summary>The result is not what the readings promised, as when a lag began on the way.</summary>
    internal void AfterSurprise() => Require(looks?.FindsAtEnd() != true);

    private static void Require(bool samplesHold)
    {
        if (!samplesHold)
        {
            throw new OutdatedException();
        }
    }

    /// <summary>Unwinds an attempt.</summary>
    private sealed class OutdatedException : Exception;
}
