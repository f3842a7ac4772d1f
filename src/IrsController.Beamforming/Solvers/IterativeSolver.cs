using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// Algorithm 2 of Feng et al. with iterative quantisation: each element in turn takes the state that maximises the norm of H.
/// H is kept up to date in place of the paper's M x M matrix, so a sweep costs O(M Nr Nt K).
/// </summary>
internal sealed class IterativeSolver(int maxSweeps) : ISolver
{
    /// <summary>A state must win by this fraction, so that rounding never decides a tie, whatever the channel's scale.</summary>
    private const double TieMargin = 1e-12;

    private readonly AlignedBuffer response = new();
    private Complex[] scalarPaths = [];
    private double[] energies = [];

    public SolveOutcome Solve(Channel channel, StateTable table, Span<byte> states, Func<bool>? outOfTime = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(states.Length, channel.Elements);
        var energy = Workspace(ref energies, states.Length);
        var current = response.Take(channel.Shape.Length);
        channel.Direct.CopyTo(current);
        return new(
            channel.Shape switch
            {
                (1, 1, 1) => Ascend(
                    new ScalarPaths(ScalarCascade(channel), current[0]),
                    table,
                    states,
                    energy,
                    outOfTime
                ),
                _ when !channel.HasHops => Ascend(
                    new CascadedPaths(channel.Cascaded, current),
                    table,
                    states,
                    energy,
                    outOfTime
                ),
                (2, 2, 1) => Ascend(Hops(channel, new TwoByTwo(), current), table, states, energy, outOfTime),
                (4, 4, 1) => Ascend(Hops(channel, new FourByFour(), current), table, states, energy, outOfTime),
                (var rx, var tx, 1) => Ascend(
                    Hops(channel, new AnyAntennas(rx, tx), current),
                    table,
                    states,
                    energy,
                    outOfTime
                ),
                _ => Ascend(new ChannelPaths(channel, current), table, states, energy, outOfTime),
            }
        );
    }

    private static HopPaths<TAntennas> Hops<TAntennas>(Channel channel, TAntennas antennas, Span<Complex> response)
        where TAntennas : struct, IAntennas => new(channel.Reflected, channel.Incident, antennas, response);

    private int Ascend<TPaths>(
        TPaths paths,
        StateTable table,
        Span<byte> states,
        Span<double> energy,
        Func<bool>? outOfTime
    )
        where TPaths : IPaths, allows ref struct
    {
        AddAll(ref paths, table.Values, states, energy);
        var sector = table.IsIdeal ? double.SinCosPi(1.0 / table.Count) : (0, double.NaN);
        var lastMoved = states.Length;
        for (var sweep = 1; ; sweep++)
        {
            lastMoved = Sweep(ref paths, table.Values, states, energy, sector, lastMoved);
            if (lastMoved < 0 || sweep == maxSweeps)
            {
                return sweep;
            }

            // The paper's answer does not depend on a deadline, but the caller may still abandon the solve.
            _ = outOfTime?.Invoke();
        }
    }

    // The two loops below make no calls and work on a local copy of the paths, so the JIT keeps their values in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AddAll<TPaths>(
        ref TPaths shared,
        ReadOnlySpan<Complex> values,
        Span<byte> states,
        Span<double> energy
    )
        where TPaths : IPaths, allows ref struct
    {
        var paths = shared;
        for (var m = 0; m < states.Length; m++)
        {
            energy[m] = paths.Energy(m);
            paths.Add(m, values[states[m]]);
        }

        shared = paths;
    }

    /// <summary>Returns the last element that moved, or -1.</summary>
    /// <param name="settledFrom">The sweep before left the elements from here on at their best; they stay so until another moves.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Sweep<TPaths>(
        ref TPaths shared,
        ReadOnlySpan<Complex> values,
        Span<byte> states,
        Span<double> energy,
        (double Sin, double Cos) sector,
        int settledFrom
    )
        where TPaths : IPaths, allows ref struct
    {
        var paths = shared;
        var lastMoved = -1;
        for (var m = 0; m < settledFrom; m++)
        {
            var held = values[states[m]];
            var projection = paths.Project(m);

            // An ideal state stays best while the pull lies in its sector, which spares most visits the search over states.
            var relative = Complex.Conjugate(held) * projection;
            if (Math.Abs(relative.Imaginary) * sector.Cos <= (relative.Real - energy[m]) * sector.Sin)
            {
                continue;
            }

            var best = BestState(values, states[m], projection - held.Times(energy[m]), energy[m]);
            if (best != states[m])
            {
                paths.Add(m, values[best] - held);
                (states[m], lastMoved, settledFrom) = ((byte)best, m, states.Length);
            }
        }

        shared = paths;
        return lastMoved;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BestState(ReadOnlySpan<Complex> values, int held, Complex pull, double energy)
    {
        var margin = TieMargin * (energy + Math.Abs(pull.Real) + Math.Abs(pull.Imaginary));
        var halfEnergy = energy / 2;
        var best = held;
        var toBeat = values[held].Along(pull) + halfEnergy * values[held].Power() + margin;
        for (var state = 0; state < values.Length; state++)
        {
            var score = values[state].Along(pull) + halfEnergy * values[state].Power();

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

        var paths = Workspace(ref scalarPaths, channel.Elements);
        ReadOnlySpan<Complex> reflected = channel.Reflected,
            incident = channel.Incident;
        for (var m = 0; m < paths.Length; m++)
        {
            paths[m] = reflected[m] * incident[m];
        }

        return paths;
    }

    private static Span<T> Workspace<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            buffer = new T[length];
        }

        return buffer.AsSpan(0, length);
    }
}
