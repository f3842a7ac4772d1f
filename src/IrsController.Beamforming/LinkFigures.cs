using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace IrsController.Beamforming;

/// <summary>What a response H is worth.</summary>
internal static class LinkFigures
{
    /// <summary>The squared Frobenius norm in dB, averaged over subcarriers first. Minus infinity where H is zero.</summary>
    public static double GainDb(ReadOnlySpan<Complex> response, LinkShape shape)
    {
        var power = 0.0;
        foreach (var value in response)
        {
            power += value.Real * value.Real + value.Imaginary * value.Imaginary;
        }

        return 10 * Math.Log10(power / shape.Subcarriers);
    }

    /// <summary>Bit/s/Hz with the SVD precoder, averaged over subcarriers.</summary>
    public static double SpectralEfficiency(ReadOnlySpan<Complex> response, LinkShape shape, double snrDb, PowerAllocation allocation)
    {
        var (rx, tx, subcarriers) = shape;
        var snr = Math.Pow(10, snrDb / 10);
        var total = 0.0;
        for (var k = 0; k < subcarriers; k++)
        {
            var matrix = Matrix<Complex>.Build.DenseOfRowMajor(rx, tx, response.Slice(k * rx * tx, rx * tx).ToArray());
            var gains = matrix.Svd(computeVectors: false).S.Select(s => snr * s.Real * s.Real).ToArray();
            total += gains.Zip(PowerShares(gains, allocation), (gain, share) => Math.Log2(1 + gain * share)).Sum();
        }

        return total / subcarriers;
    }

    private static double[] PowerShares(double[] descendingGains, PowerAllocation allocation)
    {
        for (var used = descendingGains.Length; allocation == PowerAllocation.WaterFilling && used > 0; used--)
        {
            var level = (1 + descendingGains.Take(used).Sum(gain => 1 / gain)) / used;
            if (level > 1 / descendingGains[used - 1])
            {
                return [.. descendingGains.Select(gain => Math.Max(0, level - 1 / gain))];
            }
        }

        return [.. descendingGains.Select(_ => 1.0 / descendingGains.Length)];
    }
}

/// <summary>How the precoder splits the transmit power between streams.</summary>
internal enum PowerAllocation
{
    Equal,
    WaterFilling,
}
