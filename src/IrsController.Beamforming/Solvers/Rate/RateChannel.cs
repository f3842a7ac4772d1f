using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// Folds the signal-to-noise ratio and the precoder into a channel, so that its rate is ln det(I + H H^H).
/// </summary>
internal static class RateChannel
{
    /// <summary>
    /// A path that its rank-one fit misses by less than this share of its energy is rank one, stored in single
    /// precision or better.
    /// </summary>
    private const double RankOneTolerance = 1e-12;

    public static Channel EqualPower(Channel channel, double snrDb, Pace pace)
    {
        var (rx, tx, _) = channel.Shape;
        var scale = Decibels.ToAmplitude(snrDb) / Math.Sqrt(Math.Min(rx, tx));
        return Transform(channel, tx, pace, (row, _, result) => ComplexVectors.AddScaled(row, scale, result));
    }

    /// <summary>The channel as seen through the water-filling precoder of one pattern.</summary>
    public static Channel WaterFilled(Channel channel, Complex[] response, double snrDb, Pace pace)
    {
        var carrier = channel.Shape with { Subcarriers = 1 };
        var rows = new Complex[channel.Shape.Subcarriers][][];
        for (var k = 0; k < rows.Length; k++)
        {
            var matrix = response[(k * carrier.Length)..((k + 1) * carrier.Length)];
            var precoder = LinkFigures.Precoders(matrix, carrier, snrDb, PowerAllocation.WaterFilling)[0];
            rows[k] = (precoder * Decibels.ToAmplitude(snrDb)).ToRowArrays();
            pace.Spend(SvdWork(carrier));
        }

        return Transform(channel, rows[0][0].Length, pace, (row, subcarrier, result) =>
        {
            for (var t = 0; t < row.Length; t++)
            {
                ComplexVectors.AddScaled(rows[subcarrier][t], row[t], result);
            }
        });
    }

    /// <summary>
    /// Splits cascaded paths into two hops where all have rank one, which makes the search much faster.
    /// </summary>
    public static Channel AsHopsIfPossible(Channel channel, Pace pace)
    {
        if (channel.HasHops)
        {
            return channel;
        }

        var (rx, tx, subcarriers) = channel.Shape;
        var count = channel.Elements * subcarriers;
        Complex[] reflected = new Complex[count * rx],
            incident = new Complex[count * tx];
        for (var i = 0; i < count; i++)
        {
            pace.Spend(3 * rx * (tx + Pace.CallWork));
            var path = channel.Cascaded.Slice(i * rx * tx, rx * tx);
            var strongest = path[..tx];
            for (var r = 1; r < rx; r++)
            {
                var row = path.Slice(r * tx, tx);
                strongest = ComplexVectors.NormSquared(row) > ComplexVectors.NormSquared(strongest) ? row : strongest;
            }

            var norm = ComplexVectors.NormSquared(strongest);
            strongest.CopyTo(incident.AsSpan(i * tx));
            for (var r = 0; r < rx && norm > 0; r++)
            {
                reflected[i * rx + r] = ComplexVectors.Dot(strongest, path.Slice(r * tx, tx)) / norm;
            }

            if (
                norm * ComplexVectors.NormSquared(reflected.AsSpan(i * rx, rx))
                < (1 - RankOneTolerance) * ComplexVectors.NormSquared(path)
            )
            {
                return channel;
            }
        }

        return Channel.FromHops(channel.Elements, channel.Shape, channel.Direct.ToArray(), incident, reflected);
    }

    /// <summary>What MathNet's decomposition of one subcarrier costs, in the unit of <see cref="Pace"/>.</summary>
    public static long SvdWork(LinkShape carrier) =>
        2000 + 50L * carrier.Length * Math.Max(carrier.RxAntennas, carrier.TxAntennas);

    private delegate void RowMap(ReadOnlySpan<Complex> row, int subcarrier, Span<Complex> result);

    /// <summary>Maps every row of Nt values to a row of <paramref name="streams"/> values.</summary>
    private static Channel Transform(Channel channel, int streams, Pace pace, RowMap map)
    {
        var (rx, tx, subcarriers) = channel.Shape;
        var shape = channel.Shape with { TxAntennas = streams };
        var direct = MapRows(channel.Direct, rx);
        return channel.HasHops
            ? Channel.FromHops(channel.Elements, shape, direct, MapRows(channel.Incident, 1), [.. channel.Reflected])
            : Channel.FromCascade(channel.Elements, shape, direct, MapRows(channel.Cascaded, rx));

        Complex[] MapRows(ReadOnlySpan<Complex> values, int rowsPerSubcarrier)
        {
            var result = new Complex[values.Length / tx * streams];
            for (var row = 0; row < values.Length / tx; row++)
            {
                pace.Spend(tx * (streams + Pace.CallWork));
                var subcarrier = row / rowsPerSubcarrier % subcarriers;
                map(values.Slice(row * tx, tx), subcarrier, result.AsSpan(row * streams, streams));
            }

            return result;
        }
    }
}
