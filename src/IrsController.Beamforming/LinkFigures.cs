using System.Numerics;
using IrsController.Beamforming.Kernels;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace IrsController.Beamforming;

/// <summary>What a response H is worth.</summary>
internal static class LinkFigures
{
    /// <summary>The squared Frobenius norm in dB, averaged over subcarriers first. Minus infinity where H is zero.</summary>
    public static double GainDb(ReadOnlySpan<Complex> response, LinkShape shape) =>
        Decibels.FromPower(ComplexVectors.NormSquared(response) / shape.Subcarriers);

    /// <summary>Bit/s/Hz with the SVD precoder, averaged over subcarriers.</summary>
    public static double SpectralEfficiency(
        ReadOnlySpan<Complex> response,
        LinkShape shape,
        double snrDb,
        PowerAllocation allocation
    )
    {
        var total = 0.0;
        for (var k = 0; k < shape.Subcarriers; k++)
        {
            var (_, gains) = Streams(response, shape, k, snrDb, withVectors: false);
            total += gains.Zip(PowerShares(gains, allocation), (gain, share) => Math.Log2(1 + gain * share)).Sum();
        }

        return total / shape.Subcarriers;
    }

    /// <summary>Per subcarrier, the Nt x min(Nr, Nt) SVD precoder with a total power of 1.</summary>
    public static Matrix<Complex>[] Precoders(
        Complex[] response,
        LinkShape shape,
        double snrDb,
        PowerAllocation allocation
    ) =>
        [
            .. Enumerable
                .Range(0, shape.Subcarriers)
                .Select(k =>
                {
                    var (svd, gains) = Streams(response, shape, k, snrDb, withVectors: true);
                    var shares = PowerShares(gains, allocation);
                    return Matrix<Complex>.Build.Dense(shape.TxAntennas, gains.Length, (t, s) =>
                        Complex.Conjugate(svd.VT[s, t]) * Math.Sqrt(shares[s])
                    );
                }),
        ];

    private static (Svd<Complex> Svd, double[] Gains) Streams(
        ReadOnlySpan<Complex> response,
        LinkShape shape,
        int subcarrier,
        double snrDb,
        bool withVectors
    )
    {
        var (rx, tx, _) = shape;
        var values = response.Slice(subcarrier * rx * tx, rx * tx);

        // MathNet tests for convergence against absolute thresholds, so it is given a matrix of norm 1.
        var power = ComplexVectors.NormSquared(values);
        var matrix = Matrix<Complex>.Build.DenseOfRowMajor(rx, tx, values.ToArray());
        var svd = (power > 0 ? matrix / Math.Sqrt(power) : matrix).Svd(withVectors);
        return (svd, [.. svd.S.Select(value => Decibels.ToPower(snrDb) * power * value.Power())]);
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
