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

    // The lead over the next order, in evidence as a share and at least, and in sharpness. Where a wave is nearly its
    // own mirror image, either measure alone puts a wrong order first in a few channels of a hundred.
    private const double LeadShare = 0.02;
    private const double LeastLead = 12;
    private const double LeastSharperDb = 0.05;

    /// <summary>Pure scatter has about 2, and this much less than once in a million.</summary>
    private const double LeastWaveEvidence = 20;

    /// <summary>Orders whose evidence differs by less are mirror images of each other, but for rounding.</summary>
    private const double TieEvidence = 1e-6;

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
            || (surface.PhaseBits > 1 && trained is { ExpectedShortfallDb: null, MeasuredStates: null })
            || trained.Notes.Any(note => note is TrainingNote.Grouped or TrainingNote.Moved or TrainingNote.NoEffect)
        )
        {
            return null;
        }

        WiringScore[] scored = [.. wirings.Select(wiring => WiringScore.Of(wiring, channel, surface))];
        var best = scored.Max(each => each.Evidence);
        var tied = Array.FindAll(scored, each => each.Evidence > best - TieEvidence);
        var lead = Math.Max(LeastLead, LeadShare * best);
        var standsOut =
            best > LeastWaveEvidence
            && scored
                .Except(tied)
                .All(each => each.Evidence < best - lead && each.SharpnessDb < tied[0].SharpnessDb - LeastSharperDb);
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
}
