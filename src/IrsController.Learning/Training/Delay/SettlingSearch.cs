using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The full measurement of one receiver's delay. It finds two patterns that truly differ, counts the readings that are
/// stale even after a long wait, and then shortens the wait for as long as the reading stays right.
/// </summary>
internal sealed class SettlingSearch(SurfaceModel surface, ReceiverEvidence receiver, IRawBench bench)
{
    /// <summary>
    /// The long waits, tried in turn until one outlasts the delay. Most instruments need only the first. The holds of the
    /// second outlast any usual delay together, so the others are tried only where that has shown some change.
    /// </summary>
    public static readonly double[] LongWaitsMs = [60, 300, 1500, 7500];

    /// <summary>
    /// A pair with less contrast can fail its tests by noise alone, so it is not worth the longest wait's minutes.
    /// </summary>
    private const double PlainContrastDeviations = 7;

    /// <summary>Of the typical step. Holds that are out of step with the patterns keep less at some switch.</summary>
    private const double KeptStepShare = 0.3;

    // A hold is doubled until the level settles within its first third.
    private const int ShortestHold = 10;
    private const int LongestHold = 160;
    private const int HoldsPerSettling = 3;

    // Switches enough to know each share of the step to this error. Three each way outvote an outlier.
    private const double WantedShareError = 0.06;
    private const int FewestSwitches = 6;
    private const int MostSwitches = 24;

    /// <summary>One hold in so many lasts twice as long, or a delay of two holds would look like none.</summary>
    private const int HoldsPerLongHold = 3;

    // A step has begun once less than the first share is left, and has ended at three standard errors, within these.
    private const double BegunShare = 0.8;
    private const double EndedErrors = 3;
    private static readonly (double Least, double Most) EndedShare = (0.05, 0.2);

    /// <summary>A gradual step is followed on to this share, where one of 40 dB is off by 0.2 dB.</summary>
    private const double ResidualShare = 0.005;

    // Each wait is shorter than the last by this factor, down to what a sleep can resolve. A fifth is added for jitter.
    private const double WaitFactor = 1.4;
    private const double ShortestWaitMs = 2;
    private const double WaitMargin = 1.2;

    /// <summary>The readings that give a hold's settled level.</summary>
    private const int SettledReadings = 3;

    /// <summary>Null if no long wait gave two patterns that differ and settle.</summary>
    /// <param name="first">The index of the first long wait to try.</param>
    /// <param name="insists">Goes on to longer waits even where the levels so far may be all noise.</param>
    public Settling? Run(int first, bool insists)
    {
        Settling? found = null;
        var isFaint = false;
        foreach (var longWaitMs in LongWaitsMs.Skip(first))
        {
            if (isFaint && longWaitMs == LongWaitsMs[^1])
            {
                break;
            }

            var search = new PairSearch(surface, receiver, (states, count) => Hold(states, longWaitMs, count));
            if (search.Run(isThorough: insists) is not { } pair)
            {
                // What the shortest wait has shown as mere noise, a longer one will not clear up.
                if (longWaitMs == LongWaitsMs[0] && (insists || receiver.History.IsMoved(search.NoiseDb)))
                {
                    continue;
                }

                break;
            }

            isFaint = pair.ContrastDb < PlainContrastDeviations * search.NoiseDb;
            var (stale, step) = CountStale(pair, longWaitMs);
            if (stale is null && IsLostInNoise(pair, step))
            {
                break;
            }

            if (stale is null)
            {
                continue;
            }

            var waitMs = Math.Ceiling(ShortestWait(pair, stale, longWaitMs));
            if (!step.FollowsCode(isStrong => Hold(isStrong ? pair.Strong : pair.Weak, waitMs, stale.Discards + 1)[^1]))
            {
                continue;
            }

            receiver.Pair = pair;
            var isSecond = found is not null;
            found = new(TimeSpan.FromMilliseconds(waitMs), stale.Discards);

            // A delay just beyond the long wait looks like stale readings on top of it, but not twice.
            if (isSecond || stale.Discards == 0 || 2 * waitMs <= longWaitMs)
            {
                break;
            }
        }

        return found;
    }

    /// <summary>An average decays geometrically, so where it began and ended tells how far it goes on.</summary>
    private static double Extrapolated(double begun, double ended, double endedShare) =>
        ended + (ended - begun) * Math.Log(endedShare / ResidualShare) / Math.Log(BegunShare / endedShare);

    /// <summary>The step is too small to measure, but no smaller than the pair promised, so it is not out of step.</summary>
    private static bool IsLostInNoise(PatternPair pair, StepResponse step) =>
        Math.Max(step.StepDb, pair.ContrastDb - step.StepDb) <= PairSearch.LeastContrastDeviations * step.NoiseDb;

    private double[] Hold(byte[] states, double waitMs, int count) =>
        receiver.Levels(bench, states, new(TimeSpan.FromMilliseconds(waitMs), 0), count);

    private (Stale? Stale, StepResponse Step) CountStale(PatternPair pair, double longWaitMs)
    {
        for (var length = ShortestHold; ; length *= 2)
        {
            var step = new StepResponse(receiver.History.QuantumDb);
            AddSteps(step, pair, FewestSwitches, LevelsOf);
            if (
                step.StepDb <= PairSearch.LeastContrastDeviations * step.NoiseDb
                || step.LeastStepDb < KeptStepShare * step.StepDb - step.NoiseDb
            )
            {
                return (null, step);
            }

            while (IsSettled(EndedShare.Most) && step.ShareError > WantedShareError && step.Switches < MostSwitches)
            {
                AddSteps(step, pair, step.Switches + 2, LevelsOf);
            }

            var endedShare = Math.Clamp(EndedErrors * step.ShareError, EndedShare.Least, EndedShare.Most);
            if (IsSettled(endedShare))
            {
                // After a jump, noise may put the next reading just past the threshold. That is no average.
                var isLate =
                    step.FallsShort
                    && step.ShareLeft(0) > EndedErrors * step.ShareError
                    && (step.ShareError <= WantedShareError || FallsShortAgain());
                var left = isLate ? SharesLeft(endedShare) : [];
                var begun = Array.FindLastIndex(left, share => share >= BegunShare);
                var isGradual = left.Skip(begun + 1).Any(share => share > EndedShare.Most);
                var discards = isGradual ? (int)Math.Ceiling(Extrapolated(begun, left.Length, endedShare)) : begun + 1;
                return (new(discards, endedShare, step.Switches), step);
            }

            if (length == LongestHold)
            {
                return (null, step);
            }

            double[] LevelsOf(byte[] states) =>
                Hold(states, longWaitMs * (step.Switches % HoldsPerLongHold == 0 ? 2 : 1), length);

            // In deep fades the noise has long tails, so a noisy step must show its share twice.
            bool FallsShortAgain()
            {
                var again = new StepResponse(receiver.History.QuantumDb);
                AddSteps(again, pair, step.Switches, LevelsOf);
                return again.FallsShort;
            }

            double[] SharesLeft(double ended) =>
                [.. Enumerable.Range(0, length).Select(step.ShareLeft).TakeWhile(share => share > ended)];

            bool IsSettled(double ended) => HoldsPerSettling * SharesLeft(ended).Length <= length;
        }
    }

    private double ShortestWait(PatternPair pair, Stale stale, double enoughMs)
    {
        // A share that is neither all nor nothing may be noise, and gets a second try.
        var atOnce = StepAfter(0);
        if (IsFresh(atOnce) || (atOnce.ShareLeft(0) < BegunShare && IsFresh(StepAfter(0))))
        {
            return 0;
        }

        var partialWaits = 0;
        var waitMs = enoughMs / WaitFactor;
        for (
            ;
            waitMs >= ShortestWaitMs && StepAfter(waitMs).ShareLeft(0) is var share && share < BegunShare;
            waitMs /= WaitFactor
        )
        {
            partialWaits = share > stale.EndedShare ? partialWaits + 1 : 0;
            enoughMs = partialWaits == 0 ? waitMs : enoughMs;
        }

        // One wait may fall on the jump itself.
        return partialWaits > 1 ? Extrapolated(waitMs, enoughMs, stale.EndedShare) : WaitMargin * enoughMs;

        bool IsFresh(StepResponse step) => step.ShareLeft(0) <= stale.EndedShare || !step.FallsShort;

        StepResponse StepAfter(double ms)
        {
            var step = new StepResponse(receiver.History.QuantumDb);
            AddSteps(step, pair, stale.Switches, states =>
                [.. Read(states, ms, 1), .. Read(states, enoughMs - ms, SettledReadings)]
            );
            return step;
        }

        double[] Read(byte[] states, double ms, int count) =>
            Hold(states, ms, stale.Discards + count)[stale.Discards..];
    }

    private static void AddSteps(StepResponse step, PatternPair pair, int switches, Func<byte[], double[]> levelsOf)
    {
        while (step.Switches < switches)
        {
            step.Add(levelsOf(step.IsStrongNext ? pair.Strong : pair.Weak));
        }
    }

    /// <param name="EndedShare">The least share of a step that its switches can tell from noise.</param>
    private sealed record Stale(int Discards, double EndedShare, int Switches);
}
