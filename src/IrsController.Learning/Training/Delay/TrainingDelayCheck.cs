using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <param name="IsLast">The learning is about to end.</param>
/// <param name="Predicts">
/// The fits foretell new readings without a wandering direct path. Late readings do not allow that, and averaged ones
/// pass for a wander. Null before the first fit.
/// </param>
internal readonly record struct LearningStage(int Taken, bool IsLast, bool? Predicts);

/// <summary>
/// When a training looks at the delay, and what it spends on that. A finding puts all its readings in doubt, so it then
/// begins anew.
/// </summary>
public sealed class TrainingDelayCheck
{
    // An echo passes a lagging instrument about once in a hundred. So a training gets another once it is this long, or
    // sooner if its fits do not predict and so many readings are left.
    private const int SecondEchoReadings = 256;
    private const int LeftForSecondEcho = 32;

    // Where the patterns hardly differ, a step may take one in so many of the readings that are left, up to this many.
    private const int ReadingsPerStepReading = 12;
    private const int MostStepReadings = 64;

    // Fewer may be the doing of outliers, or of noise.
    private const int StraysForAlarm = 3;
    private const int FailedStepsForAlarm = 2;

    // Under a delay no stronger patterns turn up. So a training that predicts nothing after this many readings, or at
    // its end, measures in full. Where the user has limited the readings and only noise may move the levels, so many
    // must be left, which is what that takes on a sound bench.
    private const int PatienceReadings = 192;
    private const int SearchReadings = 128;
    private const int MostLastResorts = 2;

    private readonly InstrumentDelay delay;
    private readonly CountedBench bench;
    private readonly bool isLimited;
    private int nextLook;
    private int earlyEchoAt = int.MaxValue;
    private int lastResorts;
    private bool hasLooked;
    private bool wasPlain;

    private TrainingDelayCheck(InstrumentDelay delay, IRawBench bench, TrainingJob job)
    {
        this.delay = delay;
        isLimited = job.Settings.Readings is not null;
        this.bench = new(bench, delay);
    }

    /// <summary>Patterns that read differently may then be the instrument's doing.</summary>
    public bool IsUnsure => delay.IsOpen;

    private bool HasPlainContrast =>
        delay.Receivers.Any(each => each is { IsOpen: true, History.HasPlainContrast: true });

    /// <param name="delay">Null where the delay is not to be checked.</param>
    public static T Guard<T>(InstrumentDelay? delay, IRawBench bench, TrainingJob job, Func<TrainingJob, T> train)
    {
        delay?.Reopen();
        while (true)
        {
            try
            {
                return train(job with { DelayCheck = delay is null ? null : new(delay, bench, job) });
            }
            catch (DelayFoundException)
            {
                // The next try has the new settling, and checks it.
                bench.Restart();
            }
            catch (InputException)
                when (delay is { Receivers: [_, ..] receivers } && receivers.All(each => each.Findings == 0))
            {
                // A delay that the echo let through can look like a phase that wanders.
                if (
                    !receivers.Any(each =>
                        delay.Examine(each, bench, MostStepReadings, own => own.History.HasPlainContrast)
                    )
                )
                {
                    throw;
                }

                bench.Restart();
            }
            finally
            {
                delay?.StopSpreading();
            }
        }
    }

    /// <param name="sample">Reads a pattern again for the fit.</param>
    /// <param name="left">The readings that the learning may still take.</param>
    /// <returns>The readings that it took besides those samples.</returns>
    internal int LookIfDue(Action<byte[]> sample, int left, LearningStage stage)
    {
        if (!IsDue(stage, left))
        {
            return 0;
        }

        wasPlain |= HasPlainContrast;

        // A wait that is only for a while would hide a short delay.
        delay.StopSpreading();
        bench.Readings = 0;
        var isSecondEcho = !delay.IsOpen;
        foreach (var receiver in delay.Receivers.Where(each => each.IsOpen || isSecondEcho))
        {
            // An echo that is tried often enough passes by chance, so only a stronger one overrules a step.
            var mayEcho = receiver.FailedSteps == 0 || receiver.HasRisen || !receiver.IsOpen;
            receiver.Conclude(passed: mayEcho && Echo.ComesBack(receiver.History, Sample, left - bench.Readings));
            if (receiver.IsOpen && LooksCloser(receiver, left - bench.Readings, stage))
            {
                throw new DelayFoundException();
            }
        }

        var spent = bench.Readings;
        if (!hasLooked)
        {
            EndFirstLook();
        }

        hasLooked = true;
        earlyEchoAt = delay.IsOpen || isSecondEcho ? int.MaxValue : 2 * stage.Taken;
        nextLook = NextLook(stage.Taken);

        // A long search that has found nothing counts as wasted, or it would leave the training no readings.
        return spent <= Math.Max(SearchReadings, left / 2) ? Math.Min(spent, left) : 0;

        void Sample(byte[] states)
        {
            left--;
            sample(states);
        }
    }

    private static bool IsSuspect(ReceiverDelay receiver) =>
        receiver.Strays.Count() >= StraysForAlarm || receiver.FailedSteps >= FailedStepsForAlarm;

    private bool IsDue(LearningStage stage, int left)
    {
        var isLastChance = stage.IsLast && delay.IsOpen;
        var hasRisen = delay.Receivers.Any(each => each is { IsOpen: true, FailedSteps: > 0, HasRisen: true });
        if (isLastChance || hasRisen)
        {
            return true;
        }

        var hasGrown = !wasPlain && HasPlainContrast;
        var doubtsEcho = stage.Predicts == false && stage.Taken >= earlyEchoAt && left >= LeftForSecondEcho;
        return !delay.IsPacing && (stage.Taken >= nextLook || hasGrown || doubtsEcho);
    }

    private int NextLook(int taken) =>
        delay.IsPacing ? 0
        : delay.IsOpen ? Math.Min(2 * taken, taken < PatienceReadings ? PatienceReadings : int.MaxValue)
        : taken < SecondEchoReadings / 2 ? SecondEchoReadings
        : int.MaxValue;

    private bool LooksCloser(ReceiverDelay receiver, int left, LearningStage stage)
    {
        // Only the first patterns are unrelated to each other, so only there do alike levels point to an average.
        var isTelling = receiver.History.HasPlainContrast || (!hasLooked && receiver.History.IsSluggish);
        var stepReadings = Math.Min(MostStepReadings, isTelling ? left : left / ReadingsPerStepReading);
        if (isTelling && left >= Echo.Readings)
        {
            // Such readings are worth a step, whatever the budget.
            stepReadings = Math.Max(stepReadings, ReceiverDelay.FewestStepReadings);
        }

        if (
            (isTelling || hasLooked)
            && stepReadings >= ReceiverDelay.FewestStepReadings
            && delay.Examine(receiver, bench, stepReadings, IsSuspect)
        )
        {
            return true;
        }

        return receiver is { IsOpen: true, IsWanted: true }
            && stage is { Predicts: not true } and ({ IsLast: true } or { Taken: >= PatienceReadings })
            && (!isLimited || left >= SearchReadings || receiver.FailedSteps > 0)
            && lastResorts++ < MostLastResorts
            && delay.Measure(receiver, bench, insists: true);
    }

    private void EndFirstLook()
    {
        if (delay.IsOpen)
        {
            delay.SpreadNextReadings();
            return;
        }

        // Someone may have turned the averaging off since an earlier check.
        foreach (var receiver in delay.Receivers.Where(each => each is { Findings: 0, Settling.IsNone: false }))
        {
            if (receiver.TestStep(bench, default, MostStepReadings) == DelayState.Fresh)
            {
                receiver.Settling = default;
                receiver.Conclude(passed: true);
            }
        }
    }

    private sealed class DelayFoundException : Exception;

    /// <summary>Counts what a step takes from the budget. That is nothing once the instrument is known to lag.</summary>
    private sealed class CountedBench(IRawBench bench, InstrumentDelay delay) : IRawBench
    {
        public int Readings { get; set; }

        public IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count)
        {
            Readings += delay.Found.IsNone ? count : 0;
            return bench.Hold(states, wait, count);
        }
    }
}
