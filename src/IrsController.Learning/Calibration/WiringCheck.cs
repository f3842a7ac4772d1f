using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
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
/// Finds the order of the elements under which a learnt channel is most like a few waves. A mirror image of a wave is a
/// wave too, so that stays open.
/// </summary>
public static class WiringCheck
{
    /// <summary>A channel that is known less well leans towards the waves that the order in force suggested.</summary>
    private const double MostShortfallDb = 0.5;

    /// <summary>Over the next order. With less, chance or a wave along one axis may have chosen.</summary>
    private const double LeastLeadDb = 0.7;

    /// <summary>The score of pure scatter varies by about one over the root of the elements. Waves must lead by so many.</summary>
    private const double LeastWaveDeviations = 8;

    /// <summary>Orders whose scores differ by less are mirror images of each other, but for rounding.</summary>
    private const double TieDb = 1e-3;

    /// <summary>
    /// Antennas usually stand about level with the panel. A wave that is this much steeper from row to row than under a
    /// tied order speaks for that one, but proves nothing.
    /// </summary>
    private const double SteeperRad = 0.5;

    /// <summary>The antennas and subcarriers of a wide response show the same waves.</summary>
    private const int MostOutputs = 8;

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
        var bestDb = scored.Max(each => each.ScoreDb);
        var tied = Array.FindAll(scored, each => each.ScoreDb > bestDb - TieDb);
        var standsOut =
            bestDb > Decibels.FromPower(1 + LeastWaveDeviations / Math.Sqrt(liveElements))
            && scored.Except(tied).All(each => each.ScoreDb < bestDb - LeastLeadDb);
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

    /// <summary>The sum of the spectrum's squared shares, over what pure scatter gives.</summary>
    private static Scored Score(Wiring wiring, Channel channel, SurfaceModel surface)
    {
        var rowOf = Array.ConvertAll(wiring.TruePlaces, place => place / surface.Columns);
        var columnOf = Array.ConvertAll(wiring.TruePlaces, place => place % surface.Columns);
        var spectrum = new GridSpectrum(surface.Rows, surface.Columns);
        var powers = new double[spectrum.Real.Length];
        var outputs = channel.Shape.Length;
        var paths = new Complex[channel.Elements];

        // The spectrum has single precision, and a channel's own scale may be tiny.
        var scale = 1 / Math.Sqrt(ComplexVectors.NormSquared(channel.Cascaded) + 1e-300);
        for (var output = 0; output < outputs; output += Math.Max(1, outputs / MostOutputs))
        {
            for (var m = 0; m < paths.Length; m++)
            {
                paths[m] = channel.Cascaded[m * outputs + output].Times(scale);
            }

            spectrum.Transform(paths, rowOf, columnOf);
            for (var bin = 0; bin < powers.Length; bin++)
            {
                powers[bin] += new Complex(spectrum.Real[bin], spectrum.Imaginary[bin]).Power();
            }
        }

        // A bin of scatter has an exponential distribution, whose mean square is twice its squared mean.
        var score = powers.Average(power => power * power) / (2 * Math.Pow(powers.Average(), 2) + 1e-300);
        var perRow = spectrum.StepsOf(Array.IndexOf(powers, powers.Max())).PerRow;
        return new(wiring, Decibels.FromPower(score), Math.Abs(Math.IEEERemainder(perRow, Math.Tau)));
    }

    private sealed record Scored(Wiring Wiring, double ScoreDb, double RowSlopeRad);
}
