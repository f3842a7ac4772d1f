using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers.Rate;

/// <summary>
/// For paths r g^T of rank one. With J = (I + H H^H)^-1 and w = H conj(g), a step d multiplies the determinant by
/// |1 + d w^H J r|^2 + |d|^2 (r^H J r)(|g|^2 - w^H J w), so all states are scored for the price of three matrix-vector
/// products.
/// </summary>
internal sealed class RankOneRate(Channel channel, StateTable table, Pace pace) : RateState(channel, table, pace)
{
    private readonly int rx = channel.Shape.RxAntennas;
    private readonly int tx = channel.Shape.TxAntennas;
    private readonly int subcarriers = channel.Shape.Subcarriers;
    private readonly long workPerElement =
        channel.Shape.Subcarriers
        * (4L * channel.Shape.RxAntennas * (channel.Shape.RxAntennas + channel.Shape.TxAntennas) + table.Count + 64);
    private readonly Complex[] transposed = new Complex[channel.Shape.Length];
    private readonly Complex[] inverses = new Complex[
        channel.Shape.Subcarriers * channel.Shape.RxAntennas * channel.Shape.RxAntennas
    ];
    private readonly Complex[] scratch = new Complex[channel.Shape.RxAntennas * (channel.Shape.RxAntennas + 2)];
    private readonly double[] ratios = new double[table.Count];
    private readonly double[] gains = new double[table.Count];

    // Kept from BestMove for Move, per subcarrier: the rows r^H J and w^H J, and the scalars made from them.
    private readonly Complex[] rowsOfR = new Complex[channel.Shape.Subcarriers * channel.Shape.RxAntennas];
    private readonly Complex[] rowsOfW = new Complex[channel.Shape.Subcarriers * channel.Shape.RxAntennas];
    private readonly (Complex Wr, double Rr, double Slack)[] terms = new (Complex, double, double)[
        channel.Shape.Subcarriers
    ];

    public override double Refresh()
    {
        var rate = 0.0;
        var factor = scratch.AsSpan(0, rx * rx);
        for (var k = 0; k < subcarriers; k++)
        {
            Pace.Spend(rx * rx * (2 * rx + tx + Pace.CallWork));
            var response = Response.AsSpan(k * rx * tx, rx * tx);
            for (var i = 0; i < response.Length; i++)
            {
                transposed[k * rx * tx + i % tx * rx + i / tx] = response[i];
            }

            Hermitian.IdentityPlusGram(response, rx, factor);
            if (!Hermitian.TryFactor(factor, rx))
            {
                return double.NaN;
            }

            rate += Hermitian.LogDeterminant(factor, rx);
            for (var i = 0; i < rx; i++)
            {
                var row = inverses.AsSpan((k * rx + i) * rx, rx);
                row.Clear();
                row[i] = 1;
                Hermitian.Solve(factor, row);
                Conjugate(row, row);
            }
        }

        return rate;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (byte State, double GainNats) BestMove(int element)
    {
        var values = Table.Values;
        var held = States[element];
        Pace.Spend(workPerElement);
        for (var k = 0; k < subcarriers; k++)
        {
            terms[k] = Terms(element, k);
            var (wr, rr, slack) = terms[k];
            var curvature = wr.Power() + rr * slack;
            var first = k % SubcarriersPerLogarithm == 0;
            for (var state = 0; state < values.Length; state++)
            {
                var step = values[state] - values[held];
                var ratio = 1 + 2 * (step * wr).Real + step.Power() * curvature;
                ratios[state] = first ? ratio : ratios[state] * ratio;
            }

            if (
                subcarriers > SubcarriersPerLogarithm
                && ((k + 1) % SubcarriersPerLogarithm == 0 || k == subcarriers - 1)
            )
            {
                for (var state = 0; state < values.Length; state++)
                {
                    gains[state] = (k < SubcarriersPerLogarithm ? 0 : gains[state]) + Math.Log(ratios[state]);
                }
            }
        }

        var scores = subcarriers > SubcarriersPerLogarithm ? gains : ratios;
        scores[held] = double.NegativeInfinity;
        var best = 0;
        for (var state = 1; state < scores.Length; state++)
        {
            best += (state - best) * (scores[state] > scores[best] ? 1 : 0);
        }

        return ((byte)best, scores == gains ? scores[best] : Math.Log(scores[best]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Gains(int element, ReadOnlySpan<Complex> steps, Span<double> gains)
    {
        Pace.Spend(workPerElement + subcarriers * steps.Length * 2L * Pace.CallWork);
        gains.Clear();
        for (var k = 0; k < subcarriers; k++)
        {
            terms[k] = Terms(element, k);
            var (wr, rr, slack) = terms[k];
            var curvature = wr.Power() + rr * slack;
            for (var i = 0; i < steps.Length; i++)
            {
                gains[i] += Math.Log(1 + 2 * (steps[i] * wr).Real + steps[i].Power() * curvature);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Move(int element, Complex step)
    {
        Channel.AddPath(element, step, Response);
        var column = scratch.AsSpan(0, rx);
        var mixed = scratch.AsSpan(rx, rx);
        for (var k = 0; k < subcarriers; k++)
        {
            var matrix = transposed.AsSpan(k * rx * tx, rx * tx);
            ComplexVectors.AddOuter(Incident(element, k), Reflected(element, k), step, matrix);

            // Woodbury's identity for the rank-two change of H H^H: J -= [J r, J w] X [r^H J; w^H J].
            var (wr, rr, slack) = terms[k];
            var turn = 1 + step * wr;
            var scale = -1 / (turn.Power() + step.Power() * rr * slack);
            var cross = step * Complex.Conjugate(turn);
            var inverse = inverses.AsSpan(k * rx * rx, rx * rx);
            ReadOnlySpan<Complex> rowOfR = rowsOfR.AsSpan(k * rx, rx),
                rowOfW = rowsOfW.AsSpan(k * rx, rx);

            Combine(rowOfR, step.Power() * slack, rowOfW, cross, mixed);
            Conjugate(rowOfR, column);
            ComplexVectors.AddOuter(column, mixed, scale, inverse);

            Combine(rowOfR, Complex.Conjugate(cross), rowOfW, -step.Power() * rr, mixed);
            Conjugate(rowOfW, column);
            ComplexVectors.AddOuter(column, mixed, scale, inverse);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Complex Wr, double Rr, double Slack) Terms(int element, int subcarrier)
    {
        ReadOnlySpan<Complex> r = Reflected(element, subcarrier),
            g = Incident(element, subcarrier);
        Span<Complex> w = scratch.AsSpan(0, rx),
            rowOfR = rowsOfR.AsSpan(subcarrier * rx, rx),
            rowOfW = rowsOfW.AsSpan(subcarrier * rx, rx);
        var inverse = inverses.AsSpan(subcarrier * rx * rx, rx * rx);
        ComplexVectors.MixRows(g, transposed.AsSpan(subcarrier * rx * tx, rx * tx), w);
        ComplexVectors.MixRows(r, inverse, rowOfR);
        ComplexVectors.MixRows(w, inverse, rowOfW);
        var wr = Complex.Zero;
        double rr = 0,
            ww = 0;
        for (var i = 0; i < r.Length; i++)
        {
            wr += rowOfW[i] * r[i];
            rr += (rowOfR[i] * r[i]).Real;
            ww += (rowOfW[i] * w[i]).Real;
        }

        return (wr, rr, ComplexVectors.NormSquared(g) - ww);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Complex> Reflected(int element, int subcarrier) =>
        Channel.Reflected.Slice((element * subcarriers + subcarrier) * rx, rx);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Complex> Incident(int element, int subcarrier) =>
        Channel.Incident.Slice((element * subcarriers + subcarrier) * tx, tx);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Combine(
        ReadOnlySpan<Complex> a,
        Complex weightA,
        ReadOnlySpan<Complex> b,
        Complex weightB,
        Span<Complex> result
    )
    {
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = weightA * a[i] + weightB * b[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Conjugate(ReadOnlySpan<Complex> source, Span<Complex> result)
    {
        for (var i = 0; i < result.Length; i++)
        {
            result[i] = Complex.Conjugate(source[i]);
        }
    }
}
