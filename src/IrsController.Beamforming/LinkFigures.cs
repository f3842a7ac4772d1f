using System.Numerics;
using IrsController.Beamforming.Kernels;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace IrsController.Beamforming;

/// <summary>What a response H is worth.</summary>
public static class LinkFigures
{
    private const int LargestPlainSvd = 16;

    /// <summary>Above this received SNR, squaring the matrix would lose its weak streams in rounding.</summary>
    private const double MaxDeterminantSnr = 1e10;

    /// <summary>
    /// The squared Frobenius norm in dB, averaged over subcarriers first. Minus infinity where H is zero.
    /// </summary>
    public static double GainDb(ReadOnlySpan<Complex> response, LinkShape shape) =>
        Decibels.FromPower(ComplexVectors.NormSquared(response) / shape.Subcarriers);

    /// <summary>Bit/s/Hz with the SVD precoder, averaged over subcarriers.</summary>
    /// <param name="checkpoint">Called every few milliseconds of work, and so never for a small link.</param>
    public static double SpectralEfficiency(
        ReadOnlySpan<Complex> response,
        LinkShape shape,
        double snrDb,
        PowerAllocation allocation,
        Action? checkpoint = null
    )
    {
        var (rx, tx, subcarriers) = shape;
        var subcarriersPerCheckpoint = Math.Max(1, (1 << 20) / (rx * tx * Math.Min(rx, tx) + 200));
        var workspace =
            allocation == PowerAllocation.Equal && Math.Min(rx, tx) > LargestPlainSvd ? new Complex[2 * rx * tx] : null;
        var total = 0.0;
        for (var k = 0; k < subcarriers; k++)
        {
            if (k % subcarriersPerCheckpoint == subcarriersPerCheckpoint - 1)
            {
                checkpoint?.Invoke();
            }

            if (
                workspace is not null
                && RateByDeterminant(response.Slice(k * rx * tx, rx * tx), shape, snrDb, workspace) is { } rate
            )
            {
                total += rate;
                continue;
            }

            var (_, gains) = Streams(response, shape, k, snrDb, withVectors: false);
            total += gains.Zip(PowerShares(gains, allocation), (gain, share) => Math.Log2(1 + gain * share)).Sum();
        }

        return total / subcarriers;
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

    /// <summary>
    /// With equal powers the rate is log det(I + snr H H^H / streams), which costs a tenth of an SVD.
    /// </summary>
    private static double? RateByDeterminant(
        ReadOnlySpan<Complex> values,
        LinkShape shape,
        double snrDb,
        Span<Complex> workspace
    )
    {
        var (rx, tx, _) = shape;
        var streams = Math.Min(rx, tx);
        var snr = Decibels.ToPower(snrDb) / streams;
        if (snr * ComplexVectors.NormSquared(values) > MaxDeterminantSnr)
        {
            return null;
        }

        var rows = workspace[..values.Length];
        var gram = workspace[values.Length..];
        var scale = Math.Sqrt(snr);
        for (var i = 0; i < values.Length; i++)
        {
            rows[rx <= tx ? i : i % tx * rx + i / tx] = values[i].Times(scale);
        }

        Hermitian.IdentityPlusGram(rows, streams, gram);
        return Hermitian.TryFactor(gram, streams) ? Hermitian.LogDeterminant(gram, streams) / Math.Log(2) : null;
    }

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
public enum PowerAllocation
{
    Equal,
    WaterFilling,
}
