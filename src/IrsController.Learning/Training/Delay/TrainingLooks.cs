using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <param name="IsLast">The learning is about to end.</param>
/// <param name="Predicts">
/// The fits foretell new readings without a wandering direct path. Late readings do not allow that, and averaged ones
/// pass for a wander. Null before the first fit.
/// </param>
internal readonly record struct LearningStage(int Taken, bool IsLast, bool? Predicts);

/// <summary>When one training has the <see cref="DelayCheck"/> test its readings, and what it spends on that.</summary>
/// <param name="isLimited">The user has set its number of readings.</param>
internal sealed class TrainingLooks(DelayCheck delay, IRawBench rawBench, bool isLimited)
{
    // An echo passes a lagging instrument about once in a hundred. So a training gets another once it is this long, or
    // sooner if its fits do not predict and so many readings are left.
    private const int SecondEchoReadings = 256;
    private const int LeftForSecondEcho = 32;

    // Where the patterns hardly differ, a step may take one in so many of the readings that are left.
    private const int ReadingsPerStepReading = 12;

    // Fewer may be the doing of outliers, or of noise.
    private const int StraysForAlarm = 3;
    private const int FailedStepsForAlarm = 2;

    // Under a delay no stronger patterns turn up. So a training that predicts nothing after this many readings, or at
    // its end, measures in full. Where the user has limited the readings and only noise may move the levels, so many
    // must be left, which is what that takes on a sound bench.
    private const int PatienceReadings = 192;
    private const int SearchReadings = 128;
    private const int MostLastResorts = 2;

    private readonly CountedBench bench = new(rawBench, delay);
    private int nextLook;
    private int earlyEchoAt = int.MaxValue;
    private int lastResorts;
    private bool hasLooked;
    private bool wasPlain;

    private bool HasPlainContrast =>
        delay.Receivers.Any(each => each is { IsOpen: true, History.HasPlainContrast: true });

    public bool FindsAtEnd() => !isLimited && !delay.IsOpen && delay.Finds(rawBench, ProofDepth.Full);

    /// <summary>Looks, if that is due. An echo's readings are samples for the fit too.</summary>
    /// <param name="left">The readings that the learning may still take.</param>
    public bool Finds(TrainingRun run, int left, LearningStage stage)
    {
        if (!IsDue(stage, left))
        {
            return false;
        }

        wasPlain |= HasPlainContrast;

        // A wait that is only for a while would hide a short delay.
        delay.Pace(false);
        bench.Readings = 0;
        var isSecondEcho = !delay.IsOpen;
        foreach (var receiver in delay.Receivers.Where(each => each.IsOpen || isSecondEcho))
        {
            // An echo that is tried often enough passes by chance, so only a stronger one overrules a step.
            var mayEcho = receiver.FailedSteps == 0 || receiver.HasRisen || !receiver.IsOpen;
            receiver.Conclude(passed: mayEcho && Echo.ComesBack(receiver.History, Sample, left - bench.Readings));
            if (receiver.IsOpen && LooksCloser(receiver, left - bench.Readings, stage))
            {
                return true;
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
        run.Charge(spent <= Math.Max(SearchReadings, left / 2) ? Math.Min(spent, left) : 0);
        return false;

        void Sample(byte[] states)
        {
            left--;
            run.SampleElements(states);
        }
    }

    private static bool IsSuspect(ReceiverEvidence receiver) =>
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

    private bool LooksCloser(ReceiverEvidence receiver, int left, LearningStage stage)
    {
        // Only the first patterns are unrelated to each other, so only there do alike levels point to an average.
        var isTelling = receiver.History.HasPlainContrast || (!hasLooked && receiver.History.IsSluggish);
        var stepReadings = Math.Min(StepTest.MostReadings, isTelling ? left : left / ReadingsPerStepReading);
        if (isTelling && left >= Echo.Readings)
        {
            // Such readings are worth a step, whatever the budget.
            stepReadings = Math.Max(stepReadings, StepTest.FewestReadings);
        }

        if (
            (isTelling || hasLooked)
            && stepReadings >= StepTest.FewestReadings
            && delay.FindsByStep(receiver, bench, IsSuspect, stepReadings)
        )
        {
            return true;
        }

        return receiver is { IsOpen: true, IsWanted: true }
            && stage is { Predicts: not true } and ({ IsLast: true } or { Taken: >= PatienceReadings })
            && (!isLimited || left >= SearchReadings || receiver.FailedSteps > 0)
            && lastResorts++ < MostLastResorts
            && delay.FindsBySearch(receiver, bench, insists: true);
    }

    private void EndFirstLook()
    {
        delay.Pace(delay.IsOpen);
        if (!delay.IsOpen)
        {
            delay.DropNeedlessSettling(bench);
        }
    }

    /// <summary>Counts what a step takes from the budget. That is nothing once the instrument is known to lag.</summary>
    private sealed class CountedBench(IRawBench bench, DelayCheck delay) : IRawBench
    {
        public int Readings { get; set; }

        public IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count)
        {
            Readings += delay.Found.IsNone ? count : 0;
            return bench.Hold(states, wait, count);
        }
    }
}
