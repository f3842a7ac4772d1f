using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming.Kernels;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers.Joint;

internal static class LinkValues
{
    /// <summary>Above this signal-to-noise ratio, rank-one updates of an inverse lose too many digits.</summary>
    private const double MostSnrForUpdatesDb = 90;

    /// <summary>The fastest way to follow this link.</summary>
    public static LinkValue For(JointLink link, JointProblem problem, StateTable table, Pace pace)
    {
        var (channel, _, snrDb) = link;
        if (problem.Objective == Objective.Minimise)
        {
            return new PowerValue(channel, table, pace);
        }

        if (link.Streams == 1)
        {
            return new SingleStreamRate(channel, table, snrDb, pace);
        }

        if (problem.Allocation == PowerAllocation.Equal && snrDb + PeakGainDb(channel, pace) < MostSnrForUpdatesDb)
        {
            var hops = RateChannel.AsHopsIfPossible(channel, pace);
            if (hops.HasHops)
            {
                return new RankOneRate(RateChannel.EqualPower(hops, snrDb, pace), table, pace);
            }
        }

        return new OutrightRate(
            channel,
            table,
            new ResponseRate(channel.Shape, snrDb, problem.Allocation, pace).Of,
            pace
        );
    }

    /// <summary>The gain if every path added up in phase.</summary>
    private static double PeakGainDb(Channel channel, Pace pace)
    {
        var paths = new ChannelPaths(channel, new Complex[channel.Shape.Length]);
        var amplitude = Math.Sqrt(ComplexVectors.NormSquared(channel.Direct));
        for (var m = 0; m < channel.Elements; m++)
        {
            amplitude += Math.Sqrt(paths.Energy(m));
            pace.Spend(channel.PathWork());
        }

        return Decibels.FromPower(amplitude * amplitude / channel.Shape.Subcarriers);
    }
}

/// <summary>The squared norm.</summary>
internal sealed class PowerValue : LinkValue
{
    private readonly double[] energies;
    private readonly long workPerElement;

    public PowerValue(Channel channel, StateTable table, Pace pace)
        : base(channel, table, pace)
    {
        workPerElement = channel.PathWork() + Pace.CallWork;
        energies = new double[channel.Elements];
        for (var m = 0; m < energies.Length; m++)
        {
            energies[m] = new ChannelPaths(channel, Response).Energy(m);
            pace.Spend(workPerElement);
        }
    }

    public override double Refresh() => ComplexVectors.NormSquared(Response);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Gains(int element, ReadOnlySpan<Complex> steps, Span<double> gains)
    {
        Pace.Spend(workPerElement);
        var projection = new ChannelPaths(Channel, Response).Project(element);
        for (var i = 0; i < steps.Length; i++)
        {
            gains[i] = 2 * steps[i].Along(projection) + steps[i].Power() * energies[element];
        }
    }
}

/// <summary>With one antenna at either end, each subcarrier's rate follows from its power.</summary>
internal sealed class SingleStreamRate : LinkValue
{
    private readonly Complex[]? multipliedOut;
    private readonly double noise;
    private readonly int width;
    private readonly double[] energies;
    private readonly double[] inversePowers;
    private readonly double[] ratios;

    public SingleStreamRate(Channel channel, StateTable table, double snrDb, Pace pace)
        : base(channel, table, pace)
    {
        multipliedOut = channel.HasHops ? channel.MultiplyOut(pace) : null;
        noise = Decibels.ToPower(-snrDb);
        width = channel.Shape.RxAntennas * channel.Shape.TxAntennas;
        energies = new double[channel.Elements * channel.Shape.Subcarriers];
        inversePowers = new double[channel.Shape.Subcarriers];
        ratios = new double[table.Count];
        for (var i = 0; i < energies.Length; i++)
        {
            energies[i] = ComplexVectors.NormSquared(Paths.Slice(i * width, width));
            pace.Spend(width + Pace.CallWork);
        }
    }

    private ReadOnlySpan<Complex> Paths => multipliedOut ?? Channel.Cascaded;

    public override double Refresh()
    {
        NotePowers();
        var rate = 0.0;
        foreach (var inversePower in inversePowers)
        {
            rate -= Math.Log(noise * inversePower);
        }

        return rate;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Gains(int element, ReadOnlySpan<Complex> steps, Span<double> gains)
    {
        var subcarriers = inversePowers.Length;
        Pace.Spend(subcarriers * (2 * width + 2 * steps.Length + 4) + Pace.CallWork * steps.Length);
        var path = Paths.Slice(element * Response.Length, Response.Length);
        for (var k = 0; k < subcarriers; k++)
        {
            var projection =
                width == 1
                    ? Complex.Conjugate(path[k]) * Response[k]
                    : ComplexVectors.Dot(path.Slice(k * width, width), Response.AsSpan(k * width));
            var slope = projection.Times(2 * inversePowers[k]);
            var curvature = energies[element * subcarriers + k] * inversePowers[k];

            // Rounding must not take a step into a deep null below the noise.
            var least = noise * inversePowers[k];
            var opens = k % SubcarriersPerLogarithm == 0;
            var closes = k == subcarriers - 1 || (k + 1) % SubcarriersPerLogarithm == 0;
            for (var i = 0; i < steps.Length; i++)
            {
                var ratio = double.MaxNative(least, 1 + steps[i].Along(slope) + steps[i].Power() * curvature);
                ratios[i] = opens ? ratio : ratios[i] * ratio;
                if (closes)
                {
                    gains[i] = (k < SubcarriersPerLogarithm ? 0 : gains[i]) + Math.Log(ratios[i]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Move(int element, Complex step)
    {
        ComplexVectors.AddScaled(Paths.Slice(element * Response.Length, Response.Length), step, Response);
        NotePowers();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NotePowers()
    {
        for (var k = 0; k < inversePowers.Length; k++)
        {
            inversePowers[k] = 1 / (noise + ComplexVectors.NormSquared(Response.AsSpan(k * width, width)));
        }
    }
}
