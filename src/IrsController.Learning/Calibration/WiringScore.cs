using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Calibration;

/// <summary>Two measures of how much a channel is like a few waves, if the board is wired in one way.</summary>
/// <param name="Evidence">The log of the likelihood ratio against scatter, if each path is foretold by its neighbour.</param>
/// <param name="SharpnessDb">Of the spectrum. It tells near orders apart less well, but a second wave does not mislead it.</param>
internal sealed record WiringScore(Wiring Wiring, double Evidence, double SharpnessDb, double RowSlopeRad)
{
    /// <summary>No element is foretold better than this share of its power, or noise would decide between orders.</summary>
    private const double LeastErrorShare = 0.02;

    /// <summary>The antennas and subcarriers of a wide response show the same waves.</summary>
    private const int MostOutputs = 8;

    public static WiringScore Of(Wiring wiring, Channel channel, SurfaceModel surface)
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
        var sharpnessDb = Sharpness(wiring, channel, surface);
        return new(wiring, alongRows.Evidence + alongColumns.Evidence, sharpnessDb, Math.Abs(alongColumns.SlopeRad));

        Func<int, (int, int)> Pair(int step) => place => (elementAt[place - step], elementAt[place]);
    }

    private static (double Evidence, double SlopeRad) Correlate(Channel channel, (int First, int Next)[] neighbours)
    {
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

    /// <summary>The sum of the spectrum's squared shares, over what pure scatter gives.</summary>
    private static double Sharpness(Wiring wiring, Channel channel, SurfaceModel surface)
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
        return Decibels.FromPower(
            powers.Average(power => power * power) / (2 * Math.Pow(powers.Average(), 2) + 1e-300)
        );
    }
}
