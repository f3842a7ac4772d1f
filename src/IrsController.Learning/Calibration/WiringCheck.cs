using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Training;

namespace IrsController.Learning.Calibration;

/// <summary>One way in which the boards may be wired.</summary>
/// <param name="TruePlaces">For each element, the one that then really switches in its stead.</param>
public sealed record Wiring(string Order, int[] TruePlaces);

/// <param name="Orders">
/// The order that the channel shows. Two, if one is the other turned on its side and the channel does not say which.
/// </param>
/// <param name="CostDb">What a steered beam loses under the order in force. Null if that order is among them.</param>
public sealed record WiringFinding(IReadOnlyList<string> Orders, double? CostDb);

/// <summary>
/// Finds the order of the elements under which a learnt channel is most like a wave, in which the phase turns alike
/// from each element to its neighbour. A mirror image of a wave is a wave too, so that stays open.
/// </summary>
public static class WiringCheck
{
    /// <summary>A channel that is known less well leans towards the waves that the order in force suggested.</summary>
    private const double MostShortfallDb = 0.5;

    // The lead over the next order, per root of the elements and at least. In rooms of 256 elements, a wrong order has
    // led by a quarter of that at most.
    private const double LeadPerRootElement = 1;
    private const double LeastLead = 12;

    /// <summary>Pure scatter scores about 2, and this much less than once in a million.</summary>
    private const double LeastWaveScore = 20;

    /// <summary>Orders whose scores differ by less are mirror images of each other, but for rounding.</summary>
    private const double TieScore = 1e-6;

    /// <summary>No element is foretold better than this share of its power, or noise would decide between orders.</summary>
    private const double LeastErrorShare = 0.02;

    /// <summary>
    /// Antennas usually stand about level with the panel. A wave that is this much steeper from row to row than under a
    /// tied order speaks for that one, but proves nothing.
    /// </summary>
    private const double SteeperRad = 0.5;

    /// <param name="wirings">The one in force first, and then the more common before the less.</param>
    /// <returns>Null where the channel cannot tell.</returns>
    public static WiringFinding? Find(TrainingResult trained, SurfaceModel surface, IEnumerable<Wiring> wirings)
    {
        var liveElements = Enumerable.Range(0, surface.Elements).Count(m => surface.Map.ControlOf(m) is not null);
        if (
            trained.Parts()[0].Channel is not { } channel
            || liveElements > surface.Map.Controls
            || trained.ExpectedShortfallDb > MostShortfallDb
            || trained.Notes.Any(note => note is TrainingNote.Grouped or TrainingNote.Moved or TrainingNote.NoEffect)
        )
        {
            return null;
        }

        Scored[] scored = [.. wirings.Select(wiring => Score(wiring, channel, surface))];
        var best = scored.Max(each => each.Score);
        var tied = Array.FindAll(scored, each => each.Score > best - TieScore);
        var lead = Math.Max(LeastLead, LeadPerRootElement * Math.Sqrt(liveElements));
        var standsOut = best > LeastWaveScore && scored.Except(tied).All(each => each.Score < best - lead);
        if (!standsOut)
        {
            return null;
        }

        var rival = tied.Where(each => each.RowSlopeRad < tied[0].RowSlopeRad - SteeperRad).Take(1);
        return new(
            [.. rival.Prepend(tied[0]).Select(each => each.Wiring.Order)],
            tied[0] == scored[0] ? null : CostDb(tied[0].Wiring, channel, trained.AsLearnt(surface).Table)
        );
    }

    /// <summary>Steering would compute the strongest pattern for the true grid, and send it in the wrong order.</summary>
    private static double CostDb(Wiring wiring, Channel channel, StateTable table)
    {
        var strongest = Estimation.StrongestPattern.Of(channel, table);
        var steered = new byte[strongest.Length];
        for (var m = 0; m < steered.Length; m++)
        {
            steered[wiring.TruePlaces[m]] = strongest[m];
        }

        return GainDb(strongest) - GainDb(steered);

        double GainDb(byte[] states) => LinkFigures.GainDb(channel.Response(states, table), channel.Shape);
    }

    /// <summary>The log of the likelihood ratio against scatter, if each path is foretold by its neighbour.</summary>
    private static Scored Score(Wiring wiring, Channel channel, SurfaceModel surface)
    {
        var elementAt = new int[channel.Elements];
        foreach (var (element, place) in wiring.TruePlaces.Index())
        {
            elementAt[place] = element;
        }

        var columns = surface.Columns;
        var places = Enumerable.Range(0, elementAt.Length);
        var alongRows = Correlate(channel, [.. places.Where(place => place % columns > 0).Select(Pair(1))]);
        var alongColumns = Correlate(channel, [.. places.Skip(columns).Select(Pair(columns))]);
        return new(wiring, alongRows.Score + alongColumns.Score, Math.Abs(alongColumns.SlopeRad));

        Func<int, (int, int)> Pair(int step) => place => (elementAt[place - step], elementAt[place]);
    }

    private static (double Score, double SlopeRad) Correlate(Channel channel, (int First, int Next)[] neighbours)
    {
        // The antennas and subcarriers of a wide response show the same waves, so their sums add.
        var outputs = channel.Shape.Length;
        var product = Complex.Zero;
        var power = 0.0;
        foreach (var (first, next) in neighbours)
        {
            for (var output = 0; output < outputs; output++)
            {
                var from = channel.Cascaded[first * outputs + output];
                var to = channel.Cascaded[next * outputs + output];
                product += to * Complex.Conjugate(from);
                power += (from.Power() + to.Power()) / 2;
            }
        }

        var errorShare = power > 0 ? 1 - (product / power).Power() : 1;
        return (-neighbours.Length * Math.Log((errorShare + LeastErrorShare) / (1 + LeastErrorShare)), product.Phase);
    }

    private sealed record Scored(Wiring Wiring, double Score, double RowSlopeRad);
}
