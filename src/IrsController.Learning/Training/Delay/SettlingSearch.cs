using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The full measurement of one receiver's delay. It finds two patterns that truly differ, counts the readings that are
/// stale even after a long wait, and then shortens the wait for as long as the reading stays right.
/// </summary>
/// <param name="hold">Shows a pattern, waits, and gives the levels of so many readings.</param>
internal sealed class SettlingSearch(
    SurfaceModel surface,
    LevelHistory history,
    Func<byte[], TimeSpan, int, double[]> hold
)
{
    /// <summary>The long waits, tried in turn until one outlasts the delay. Most instruments need only the first.</summary>
    public static readonly TimeSpan[] LongWaits = [.. new[] { 60, 300, 1500, 7500 }.Select(ms => TimeSpan.FromMilliseconds(ms))];

    // The search for a pair holds so many patterns, or fewer once two differ amply. The pair must stand out of the
    // noise, and keep a share of its contrast when it is read again.
    private const int MostCandidates = 10;
    private const double AmpleContrastDb = 10;
    private const double LeastContrastDeviations = 3;
    private const double KeptContrastShare = 0.4;

    // A hold is doubled until the level settles within its first third.
    private const int ShortestHold = 10;
    private const int LongestHold = 160;
    private const int HoldsPerSettling = 3;

    // Switches enough to know each share of the step to this error. Three each way outvote an outlier.
    private const double WantedShareError = 0.06;
    private const int FewestSwitches = 6;
    private const int MostSwitches = 24;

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

    /// <summary>Null if no long wait gave two patterns that differ and settle.</summary>
    public Settling? Run(IEnumerable<TimeSpan> longWaits)
    {
        Settling? found = null;
        foreach (var longWait in longWaits)
        {
            if (FindPair(longWait) is not { } pair || CountStale(pair, longWait) is not (var discards, var endedShare))
            {
                continue;
            }

            found = new(ShortestWait(pair, new(longWait, discards), endedShare), discards);

            // A delay just beyond the long wait looks like stale readings on top of it.
            if (discards == 0 || 2 * found.Value.Wait <= longWait)
            {
                break;
            }
        }

        return found;
    }

    /// <summary>An average decays geometrically, so where it began and ended tells how far it goes on.</summary>
    private static double Extrapolated(double begun, double ended, double endedShare) =>
        ended + (ended - begun) * Math.Log(endedShare / ResidualShare) / Math.Log(BegunShare / endedShare);

    private Pair? FindPair(TimeSpan longWait)
    {
        var noise = new StepResponse(history.QuantumDb);
        var tried = new List<(byte[] States, double LevelDb)>();
        foreach (var states in history.Suspects().Take(MostCandidates).TakeWhile(_ => ContrastDb() < AmpleContrastDb))
        {
            Try(states);
        }

        if (ContrastDb() < AmpleContrastDb)
        {
            var medianDb = history.MedianDb;
            Try(surface.Opposite(tried.MaxBy(each => Math.Abs(each.LevelDb - medianDb)).States));
        }

        if (ContrastDb() <= LeastContrastDeviations * noise.NoiseDb)
        {
            return null;
        }

        var switches = 2 * Math.Ceiling(Math.Pow(noise.NoiseDb / ContrastDb() / WantedShareError, 2));
        return new(
            tried.MaxBy(each => each.LevelDb).States,
            tried.MinBy(each => each.LevelDb).States,
            ContrastDb(),
            (int)Math.Clamp(switches, FewestSwitches, MostSwitches)
        );

        double ContrastDb() => tried is [] ? 0 : tried.Max(each => each.LevelDb) - tried.Min(each => each.LevelDb);

        void Try(byte[] states)
        {
            var levelsDb = hold(states, longWait, ShortestHold);
            noise.Add(levelsDb);
            tried.Add((states, levelsDb.TakeLast(ShortestHold / 2).Median()));
        }
    }

    private (int Discards, double EndedShare)? CountStale(Pair pair, TimeSpan longWait)
    {
        for (var length = ShortestHold; length <= LongestHold; length *= 2)
        {
            var step = Steps(pair, pair.Switches, states => hold(states, longWait, length));
            if (step.StepDb < KeptContrastShare * Math.Min(pair.ContrastDb, AmpleContrastDb))
            {
                return null;
            }

            var endedShare = Math.Clamp(EndedErrors * step.ShareError, EndedShare.Least, EndedShare.Most);
            double[] left = [.. Enumerable.Range(0, length).Select(step.ShareLeft).TakeWhile(share => share > endedShare)];
            if (HoldsPerSettling * left.Length <= length)
            {
                // A jump may leave the next reading just past the threshold by noise, which is no average.
                var begun = Array.FindLastIndex(left, share => share >= BegunShare);
                var isGradual = left.Skip(begun + 1).Any(share => share > EndedShare.Most);
                return (isGradual ? (int)Math.Ceiling(Extrapolated(begun, left.Length, endedShare)) : begun + 1, endedShare);
            }
        }

        return null;
    }

    private TimeSpan ShortestWait(Pair pair, Settling enough, double endedShare)
    {
        if (ShareLeftAfter(0) <= endedShare)
        {
            return TimeSpan.Zero;
        }

        var partialWaits = 0;
        var waitMs = enough.Wait.TotalMilliseconds / WaitFactor;
        for (; waitMs >= ShortestWaitMs && ShareLeftAfter(waitMs) is var share && share < BegunShare; waitMs /= WaitFactor)
        {
            partialWaits += share > endedShare ? 1 : 0;
            enough = partialWaits == 0 ? enough with { Wait = TimeSpan.FromMilliseconds(waitMs) } : enough;
        }

        // One wait may fall on the jump itself.
        var endedMs = enough.Wait.TotalMilliseconds;
        return TimeSpan.FromMilliseconds(
            Math.Ceiling(partialWaits > 1 ? Extrapolated(waitMs, endedMs, endedShare) : WaitMargin * endedMs)
        );

        double ShareLeftAfter(double ms) =>
            Steps(pair, pair.Switches, states => [Read(states, TimeSpan.FromMilliseconds(ms)), Read(states, enough.Wait)])
                .ShareLeft(0);

        double Read(byte[] states, TimeSpan wait) => hold(states, wait, enough.Discards + 1)[^1];
    }

    private StepResponse Steps(Pair pair, int switches, Func<byte[], double[]> levelsOf)
    {
        var step = new StepResponse(history.QuantumDb);
        while (step.Switches < switches)
        {
            step.Add(levelsOf(step.IsStrongNext ? pair.Strong : pair.Weak));
        }

        return step;
    }

    private sealed record Pair(byte[] Strong, byte[] Weak, double ContrastDb, int Switches);
}
