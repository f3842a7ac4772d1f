using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Fitting;

/// <summary>
/// What a log shows of the states. Its patterns cannot be chosen, so where ideal states explain nothing, the estimator
/// is started from other orders of them.
/// </summary>
internal static class LoggedStates
{
    /// <summary>Multiply-adds for one step of all further starts together. It keeps them to some seconds.</summary>
    private const double StartsWork = 6e8;

    /// <summary>Whatever the work. The fewest cover the usual mistakes.</summary>
    private static readonly (int Fewest, int Most) Starts = (3, 16);

    /// <summary>A start that shares more of its power with an earlier one would lead to the same table.</summary>
    private const double MostSharedPower = 0.6;

    /// <summary>Shuffles that are looked at for starts that differ.</summary>
    private const int Shuffles = 200;

    /// <param name="fits">Of each receiver, under the design's ideal states.</param>
    public static StateFinding Of(Design design, IReadOnlyList<ReceiverFit> fits, int seed)
    {
        var ideal = design.Surface.Table;
        if (design.Shown.Count <= 2 || !design.Observed.SuitsAnyTable)
        {
            return StateFinding.None;
        }

        var posterior = PosteriorOf(fits);
        if (posterior is { IsPrecise: true, LikelyDiffers: false })
        {
            return StateFinding.Agreeing(posterior);
        }

        var estimator = new SurfaceEstimator(design.Surface, fits.Select(_ => seed), () => { });
        estimator.Fit(receiver => fits[receiver].Samples, thorough: true);
        foreach (var start in OtherOrders(ideal, fits, new Random(seed)))
        {
            if (estimator.Posterior is { IsPrecise: true })
            {
                break;
            }

            estimator.Challenge(start, thorough: true);
        }

        // Only a fit that predicts unseen patterns can bear out ideal states.
        return estimator.HasLearnt ? estimator.Finding : StateFinding.Agreeing(posterior);
    }

    /// <summary>About the table that the fits went by, from those that predict unseen patterns.</summary>
    public static StatePosterior? PosteriorOf(IReadOnlyList<ReceiverFit> fits)
    {
        var fitted = fits[0].Design.Surface.Table;
        return StatePosterior.Of(
            [.. fits.Where(fit => fit is { HasSkill: true, Model.IsSingleWave: false }).Select(fit => fit.Model)],
            fitted,
            StateTable.Ideal(fitted.PhaseBits)
        );
    }

    private static IEnumerable<StateTable> OtherOrders(StateTable ideal, IReadOnlyList<ReceiverFit> fits, Random random)
    {
        var arePowers = fits.All(HasPowers);
        var controls = fits[0].Design.Surface.Map.Controls;
        var cost = fits.Sum(fit => StepCost.Of(fit.Samples.Length * (HasPowers(fit) ? 1 : 2), controls));
        var count = Math.Clamp(StartsWork / cost, Starts.Fewest, Starts.Most);
        List<StateTable> tried = [ideal];
        var starts = Orders(ideal.PhaseBits, random)
            .Select(order => StateAlignment.Aligned([.. order.Select(state => ideal[state])], ideal, arePowers));
        foreach (var start in starts.TakeWhile(_ => tried.Count <= count))
        {
            if (tried.TrueForAll(earlier => Differs(start, earlier)))
            {
                tried.Add(start);
                yield return start;
            }
        }

        bool Differs(StateTable start, StateTable earlier) =>
            1 - StateAlignment.Misfit(StateAlignment.Aligned(start.Values, earlier, arePowers), earlier)
            < MostSharedPower;
    }

    private static bool HasPowers(ReceiverFit fit) => fit.Samples[0].Reading.Response is null;

    /// <summary>The usual mistakes first: control lines in reverse, a Gray code, and a phase that falls.</summary>
    private static IEnumerable<int[]> Orders(int bits, Random random)
    {
        int[] states = [.. Enumerable.Range(0, 1 << bits)];
        yield return Array.ConvertAll(states, state =>
            Enumerable.Range(0, bits).Sum(bit => (state >> bit & 1) << (bits - 1 - bit))
        );
        var gray = Array.ConvertAll(states, state => state ^ (state >> 1));
        yield return gray;
        yield return Array.ConvertAll(states, state => Array.IndexOf(gray, state));
        yield return [.. states.Reverse()];
        for (var shuffle = 0; shuffle < Shuffles; shuffle++)
        {
            random.Shuffle(states);
            yield return [.. states];
        }
    }
}
