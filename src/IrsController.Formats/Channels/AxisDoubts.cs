using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Formats.Channels;

/// <summary>Warns where an axis fits the shapes, but looks like something other than what it was taken for.</summary>
internal static class AxisDoubts
{
    private const int SampledValues = 1 << 15;

    /// <summary>Variation below this share of the power costs a fraction of a dB, whatever it is.</summary>
    private const double HarmlessShare = 0.05;

    /// <summary>Echoes over two thirds of the symbol still correlate neighbouring subcarriers more than this.</summary>
    private const double LeastCorrelation = 0.35;

    /// <param name="offerDraws">Gives the sentence that names the flags, for an axis or for either.</param>
    public static IEnumerable<string> Of(AxisLayout layout, Channel channel, Func<DrawAxis?, string> offerDraws)
    {
        var (rx, tx, subcarriers) = channel.Shape;
        var parts = layout.Parts;
        var antennas = Math.Max(rx, tx);
        if (subcarriers > 1 && HasUnrelatedSubcarriers(channel))
        {
            yield return $"Warning: took the last axis as {subcarriers} subcarriers, but neighbours on it are "
                + "uncorrelated, as independent draws, users or delay taps are. One pattern serves none of them well."
                + offerDraws(DrawAxis.Last);
        }

        if (channel.Elements == 1 && channel.Shape.Length > 1)
        {
            yield return $"Warning: took a surface of one element, with {channel.Shape}. Check the order of the axes.";
        }
        else if (
            channel.Elements < antennas
            && (parts.Direct is null || parts.IsCascade && parts.Direct.Shape.Length < 2)
        )
        {
            yield return $"Warning: took {channel.Elements} elements and {antennas} antennas, which looks like axes in "
                + $"the wrong order: the elements come first in '{parts.Paths[0].Name}'.{offerDraws(null)}";
        }
        else if (parts.Paths is [_, { Shape: [> 1, 1, _, _] } hop] && layout.Axes[1] is [Axis.Nr, null, Axis.M, _])
        {
            yield return $"Warning: took the first axis of '{hop.Name}' as {rx} antennas of one receiver, but DeepMIMO "
                + $"has its users there. --receivers serves them as several.{offerDraws(DrawAxis.First)}";
        }
        else if (
            layout is { Convention: Convention.Paper, IsAsDocumented: false }
            && layout.Position(1, Axis.Nr) > 1
            && rx > 1
        )
        {
            yield return $"Warning: took {rx} receive antennas from an axis of '{parts.Paths[1].Name}' where "
                + "simulators keep paths or subcarriers. If it holds those, name the axes with --axes (Sounder:Axes).";
        }
        else if (layout.IsGuess || (antennas > 1 && CouldBeStackedVectors(layout)))
        {
            var documented = string.Join(" x ", AxisLayout.Documented(parts, layout.Convention)[0]);
            yield return $"Warning: the shapes do not say which axes are antennas; took {channel.Shape}. "
                + $"For anything else, save every axis of {documented}, or give --axes.{offerDraws(null)}";
        }

        if (
            parts.Paths.All(path => path.Shape is [_, .., 2])
            && IsReal(channel.HasHops ? channel.Incident : channel.Cascaded)
        )
        {
            yield return "Warning: the values are real and the last axis has length 2. If it holds real and imaginary "
                + "parts, save complex numbers instead: x[..., 0] + 1j * x[..., 1].";
        }
    }

    /// <summary>M x N or M x 1 x N may be draws or subcarriers, unless a documented direct path agrees.</summary>
    private static bool CouldBeStackedVectors(AxisLayout layout) =>
        layout.Parts is { Paths: [{ Shape: [_, _] or [_, 1, _] }] }
        && layout[Axis.K] == 1
        && !(layout.IsAsDocumented && layout.Parts.Direct is { Shape.Length: > 1 });

    private static bool IsReal(ReadOnlySpan<Complex> values)
    {
        foreach (var value in values)
        {
            if (value.Imaginary != 0)
            {
                return false;
            }
        }

        return true;
    }

    private static bool HasUnrelatedSubcarriers(Channel channel)
    {
        var (rx, tx, subcarriers) = channel.Shape;
        return channel.HasHops
            ? IsWhite(channel.Incident, subcarriers, tx) || IsWhite(channel.Reflected, subcarriers, rx)
            : IsWhite(channel.Cascaded, subcarriers, rx * tx);
    }

    /// <summary>
    /// Whether each path's variation about its own mean is unrelated from one subcarrier to the next. The mean goes
    /// first because draws share their line of sight.
    /// </summary>
    /// <param name="values">Indexed [element][subcarrier][width].</param>
    public static bool IsWhite(ReadOnlySpan<Complex> values, int subcarriers, int width)
    {
        var paths = values.Length / subcarriers;
        var sampled = Math.Min(paths, Math.Max(16, SampledValues / subcarriers));
        var series = new Complex[subcarriers];
        var power = 0.0;
        var variance = 0.0;
        var ownLagged = 0.0;
        var lagged = Complex.Zero;
        for (var sample = 0; sample < sampled; sample++)
        {
            var (element, column) = Math.DivRem((int)((long)sample * paths / sampled), width);
            for (var k = 0; k < subcarriers; k++)
            {
                series[k] = values[(element * subcarriers + k) * width + column];
            }

            var moments = Moments(series);
            power += moments.Power;
            variance += moments.Variance;
            lagged += moments.Lagged;
            ownLagged += moments.Lagged.Magnitude;
        }

        // Elements whose delays differ widely cancel in the sum, but each is still smooth by itself.
        var eachIsSmooth = subcarriers >= 8 && ownLagged > 0.75 * variance;
        return variance > HarmlessShare * power && lagged.Magnitude < LeastCorrelation * variance && !eachIsSmooth;
    }

    private static (double Power, double Variance, Complex Lagged) Moments(Complex[] series)
    {
        // A handful of values cannot spare their mean.
        var count = series.Length;
        var removesMean = count > 4;
        var mean = removesMean ? series.Aggregate(Complex.Add) / count : Complex.Zero;
        var power = 0.0;
        var variance = 0.0;
        var lagged = Complex.Zero;
        for (var k = 0; k < count; k++)
        {
            power += series[k].Power() / count;
            variance += (series[k] - mean).Power() / (removesMean ? count - 1 : count);
            lagged += k == 0 ? 0 : (series[k] - mean) * Complex.Conjugate(series[k - 1] - mean) / (count - 1);
        }

        // Taking out the mean lowers the correlation of independent values by 1 / count.
        return (power, variance, lagged + (removesMean ? variance / count : 0));
    }
}
