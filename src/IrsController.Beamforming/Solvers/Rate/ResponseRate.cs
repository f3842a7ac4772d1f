using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// The rate of <see cref="LinkFigures"/> for inner loops: in nats, summed over subcarriers, with no allocation.
/// </summary>
internal sealed class ResponseRate(LinkShape shape, double snrDb, PowerAllocation allocation, Pace pace)
{
    private readonly double snr = Decibels.ToPower(snrDb);
    private readonly int streams = Streams(shape);
    private readonly int width = Math.Max(shape.RxAntennas, shape.TxAntennas);
    private readonly Complex[] transposed = new Complex[shape.RxAntennas * shape.TxAntennas];
    private readonly Complex[] gram = new Complex[Streams(shape) * Streams(shape)];
    private readonly Eigenvalues eigenvalues = new(Streams(shape));

    public double Of(ReadOnlySpan<Complex> response)
    {
        var sum = 0.0;
        for (var k = 0; k < shape.Subcarriers; k++)
        {
            var matrix = response.Slice(k * transposed.Length, transposed.Length);
            sum += streams switch
            {
                1 => Math.Log(1 + snr * ComplexVectors.NormSquared(matrix)),
                2 => OfTwoStreams(StreamsAsRows(matrix)),
                _ => OfManyStreams(StreamsAsRows(matrix)),
            };
            pace.Spend(streams * (transposed.Length + Pace.CallWork));
        }

        return sum;
    }

    /// <summary>
    /// The most that one subcarrier with this squared norm can carry: its streams are alike, or it has one.
    /// </summary>
    public double AtMost(double power) =>
        streams * Math.Log(1 + snr * power / (allocation == PowerAllocation.Equal ? streams * streams : streams));

    public double AtLeast(double power) => Math.Log(1 + snr * power / streams);

    private static int Streams(LinkShape shape) => Math.Min(shape.RxAntennas, shape.TxAntennas);

    private ReadOnlySpan<Complex> StreamsAsRows(ReadOnlySpan<Complex> matrix)
    {
        if (shape.RxAntennas == streams)
        {
            return matrix;
        }

        for (var r = 0; r < width; r++)
        {
            for (var t = 0; t < streams; t++)
            {
                transposed[t * width + r] = matrix[r * streams + t];
            }
        }

        return transposed;
    }

    private double OfTwoStreams(ReadOnlySpan<Complex> rows)
    {
        var first = snr * ComplexVectors.NormSquared(rows[..width]);
        var second = snr * ComplexVectors.NormSquared(rows[width..]);
        var sum = first + second;
        var product = Math.Max(0, first * second - ComplexVectors.Dot(rows[..width], rows[width..]).Times(snr).Power());
        if (allocation == PowerAllocation.Equal)
        {
            return Math.Log(1 + sum / 2 + product / 4);
        }

        var strong = sum / 2 + Math.Sqrt(Math.Max(0, sum * sum / 4 - product));
        return strong > 0 ? WaterFilled([product / strong, strong]) : 0;
    }

    private double OfManyStreams(ReadOnlySpan<Complex> rows)
    {
        var power = ComplexVectors.NormSquared(rows);
        if (power == 0)
        {
            return 0;
        }

        if (allocation == PowerAllocation.Equal)
        {
            FillGram(rows, snr / streams, 1);
            if (Hermitian.TryFactor(gram, streams))
            {
                return Hermitian.LogDeterminant(gram, streams);
            }
        }

        FillGram(rows, 1 / power, 0);
        var gains = eigenvalues.Of(gram, pace);
        var equalRate = 0.0;
        foreach (ref var gain in gains)
        {
            gain = snr * power * Math.Max(0, gain);
            equalRate += allocation == PowerAllocation.Equal ? Math.Log(1 + gain / streams) : 0;
        }

        return allocation == PowerAllocation.Equal ? equalRate : WaterFilled(gains);
    }

    private void FillGram(ReadOnlySpan<Complex> rows, double scale, double onDiagonal)
    {
        for (var i = 0; i < streams; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var product = ComplexVectors.Dot(rows.Slice(j * width, width), rows.Slice(i * width, width));
                gram[j * streams + i] = Complex.Conjugate(product.Times(scale));
                gram[i * streams + j] = product.Times(scale);
            }

            gram[i * streams + i] += onDiagonal;
        }
    }

    private static double WaterFilled(ReadOnlySpan<double> ascendingGains)
    {
        var used = 1;
        var level = 1 + 1 / ascendingGains[^1];
        for (; used < ascendingGains.Length && level * ascendingGains[^(used + 1)] > 1; used++)
        {
            level = (level * used + 1 / ascendingGains[^(used + 1)]) / (used + 1);
        }

        var rate = 0.0;
        foreach (var gain in ascendingGains[^used..])
        {
            rate += Math.Log(level * gain);
        }

        return rate;
    }
}
