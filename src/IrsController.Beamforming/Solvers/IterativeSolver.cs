using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// Algorithm 2 of Feng et al. with iterative quantisation: each element in turn takes the state that maximises the norm
/// of H. H is kept up to date in place of the paper's M x M matrix, so a sweep costs O(M Nr Nt K).
/// </summary>
/// <param name="minimise">Each element takes the state that lowers the norm instead.</param>
public sealed class IterativeSolver(int maxSweeps, bool minimise = false) : PacedSolver
{
    /// <summary>
    /// A state must win by this fraction, so that rounding never decides a tie, whatever the channel's scale.
    /// </summary>
    private const double TieMargin = 1e-12;

    private readonly AlignedBuffer response = new();
    private Complex[] scalarPaths = [];
    private double[] energies = [];

    public override SolveOutcome Search(Channel channel, StateTable table, Span<byte> states, Pace pace)
    {
        Workspace.Require(channel, channel.Shape.Length);
        var current = response.Take(channel.Shape.Length);
        channel.Direct.CopyTo(current);
        var job = (table, pace, 2 * channel.PathWork() + table.Count);
        return new(
            channel.Shape switch
            {
                (1, 1, 1) => Ascend(new ScalarPaths(ScalarCascade(channel), current[0]), states, job),
                _ when !channel.HasHops => Ascend(new CascadedPaths(channel.Cascaded, current), states, job),
                (2, 2, 1) => Ascend(Hops(channel, new TwoByTwo(), current), states, job),
                (4, 4, 1) => Ascend(Hops(channel, new FourByFour(), current), states, job),
                (var rx, var tx, 1) => Ascend(Hops(channel, new AnyAntennas(rx, tx), current), states, job),
                _ => Ascend(new ChannelPaths(channel, current), states, job),
            }
        );
    }

    private static HopPaths<TAntennas> Hops<TAntennas>(Channel channel, TAntennas antennas, Span<Complex> response)
        where TAntennas : struct, IAntennas => new(channel.Reflected, channel.Incident, antennas, response);

    private int Ascend<TPaths>(TPaths paths, Span<byte> states, (StateTable Table, Pace Pace, long WorkPerElement) job)
        where TPaths : IPaths, allows ref struct
    {
        var energy = Reuse(ref energies, states.Length);
        var values = job.Table.Values;
        var stretch = (int)Math.Max(1, Pace.WorkPerQuestion / job.WorkPerElement);
        for (var from = 0; from < states.Length; from += stretch)
        {
            var to = Math.Min(from + stretch, states.Length);
            AddAll(ref paths, values, states[..to], energy, from);
            job.Pace.Spend((to - from) * job.WorkPerElement);
        }

        var sector = job.Table.IsIdeal && !minimise ? double.SinCosPi(1.0 / values.Length) : (0, double.NaN);

        // The sweep before left the elements from here on at their best; they stay so until another moves.
        var settledFrom = states.Length;
        for (var sweep = 1; ; sweep++)
        {
            var lastMoved = -1;
            for (var from = 0; from < settledFrom; )
            {
                var to = Math.Min(from + stretch, settledFrom);
                var moved = Sweep(ref paths, values, states[..to], energy, sector, from, minimise ? -1 : 1);
                lastMoved = Math.Max(lastMoved, moved);
                settledFrom = moved < 0 ? settledFrom : states.Length;
                job.Pace.Spend((to - from) * job.WorkPerElement);
                from = to;
            }

            if (lastMoved < 0 || sweep == maxSweeps)
            {
                return sweep;
            }

            settledFrom = lastMoved;
        }
    }

    // The two loops below make no calls and work on a local copy of the paths, so the JIT keeps their values in
    // registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddAll<TPaths>(
        ref TPaths shared,
        ReadOnlySpan<Complex> values,
        Span<byte> states,
        Span<double> energy,
        int from
    )
        where TPaths : IPaths, allows ref struct
    {
        var paths = shared;
        for (var m = from; m < states.Length; m++)
        {
            energy[m] = paths.Energy(m);
            paths.Add(m, values[states[m]]);
        }

        shared = paths;
    }

    /// <summary>Returns the last element that moved, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Sweep<TPaths>(
        ref TPaths shared,
        ReadOnlySpan<Complex> values,
        Span<byte> states,
        Span<double> energy,
        (double Sin, double Cos) sector,
        int from,
        double sign
    )
        where TPaths : IPaths, allows ref struct
    {
        var paths = shared;
        var lastMoved = -1;
        for (var m = from; m < states.Length; m++)
        {
            var held = values[states[m]];
            var projection = paths.Project(m);

            // An ideal state stays best while the gradient lies in its sector, which spares most visits the search
            // over states.
            var relative = Complex.Conjugate(held) * projection;
            if (Math.Abs(relative.Imaginary) * sector.Cos <= (relative.Real - energy[m]) * sector.Sin)
            {
                continue;
            }

            var gradient = projection - held.Times(energy[m]);
            var best = BestState(values, states[m], gradient.Times(sign), sign * energy[m]);
            if (best != states[m])
            {
                paths.Add(m, values[best] - held);
                states[m] = (byte)best;
                lastMoved = m;
            }
        }

        shared = paths;
        return lastMoved;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BestState(ReadOnlySpan<Complex> values, int held, Complex gradient, double energy)
    {
        var margin = TieMargin * (Math.Abs(energy) + Math.Abs(gradient.Real) + Math.Abs(gradient.Imaginary));
        var halfEnergy = energy / 2;
        var best = held;
        var toBeat = values[held].Along(gradient) + halfEnergy * values[held].Power() + margin;
        for (var state = 0; state < values.Length; state++)
        {
            var score = values[state].Along(gradient) + halfEnergy * values[state].Power();

            // Written without a branch, since which state wins cannot be predicted.
            var wins = score > toBeat ? 1 : 0;
            best += (state - best) * wins;
            toBeat = double.MaxNative(toBeat, score + margin);
        }

        return best;
    }

    private ReadOnlySpan<Complex> ScalarCascade(Channel channel)
    {
        if (!channel.HasHops)
        {
            return channel.Cascaded;
        }

        var paths = Reuse(ref scalarPaths, channel.Elements);
        ReadOnlySpan<Complex> reflected = channel.Reflected,
            incident = channel.Incident;
        for (var m = 0; m < paths.Length; m++)
        {
            paths[m] = reflected[m] * incident[m];
        }

        return paths;
    }

    private static Span<T> Reuse<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            buffer = new T[length];
        }

        return buffer.AsSpan(0, length);
    }
}
