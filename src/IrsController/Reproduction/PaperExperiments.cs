using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Simulation;

namespace IrsController.Reproduction;

/// <summary>
/// The set-ups of the paper's numerical results. All curves of a figure share their channels, so their differences are
/// not noise.
/// </summary>
internal static class PaperExperiments
{
    private const string PowerAxis = "Transmit power (dBm)";
    private static readonly LinkShape Antennas = new(16, 16);
    private static readonly double[] PowersDbm = [10, 15, 20, 25, 30];

    private static readonly Method NoSurface = new(Experiment.NoSurface, (channel, _, _) => channel.Direct.ToArray());
    private static readonly Method RandomPhases = Continuous(Experiment.RandomPhases, Algorithm.Random);

    // The paper leaves the phases continuous in the comparisons of solvers.
    private static readonly Method[] Rivals =
    [
        Continuous("AO", Algorithm.Ao),
        Continuous("Iterative", Algorithm.Iterative),
        Continuous("SDR", Algorithm.Sdr),
        Continuous("ADMM", Algorithm.Admm),
        RandomPhases,
        NoSurface,
    ];

    private static readonly Method[] Resolutions =
    [
        Continuous("Continuous", Algorithm.Iterative),
        Discrete("3 bits iterative", Algorithm.Iterative, 3),
        Discrete("3 bits direct", Algorithm.Direct, 3),
        Discrete("1 bit iterative", Algorithm.Iterative, 1),
        Discrete("1 bit direct", Algorithm.Direct, 1),
        RandomPhases,
        NoSurface,
    ];

    public static Experiment[] All() =>
        [
            Convergence([48, 64, 80], sweeps: 8),
            AgainstPower("power", "Solvers against transmit power (M = 64)", Rivals),
            Against(
                "elements",
                "Solvers against surface size (30 dBm)",
                "elements",
                "Elements M",
                [16, 32, 48, 64, 80, 96],
                30,
                (seed, elements) => Draw(seed, (int)elements)
            ),
            Against(
                "distance",
                "Solvers against the surface's position (M = 64, 20 dBm)",
                "distance_m",
                "Distance from the transmitter to the surface (m)",
                [175, 180, 185, 190, 195, 200, 205],
                20,
                (seed, metres) => Draw(seed, surfaceM: metres)
            ),
            AgainstPower("bits", "Phase resolution and quantisation (M = 64)", Resolutions),
        ];

    private static Experiment Convergence(int[] sizes, int sweeps)
    {
        const string Title = "Convergence of the iterative solver (30 dBm)";
        double[] counts = [.. Enumerable.Range(0, sweeps + 1).Select(sweep => (double)sweep)];
        return new("convergence", Title, "sweeps", "Sweeps", counts, [.. sizes.Select(size => $"M = {size}")], seed =>
        {
            var channels = Array.ConvertAll(sizes, size => Draw(seed, size));
            return [.. counts.Select(count => channels.Select(channel => Rate(After(count, channel), 30)).ToArray())];

            Complex[] After(double count, Channel channel) =>
                count == 0
                    ? channel.Response(new byte[channel.Elements], StateTable.Ideal(1))
                    : Continuous("", Algorithm.Iterative, (int)count).Solve(channel, 30, seed);
        });
    }

    /// <summary>Only the rate solver's answer depends on the power.</summary>
    private static Experiment AgainstPower(string name, string title, Method[] methods) =>
        new(name, title, "power_dbm", PowerAxis, PowersDbm, [.. methods.Select(method => method.Name)], seed =>
        {
            var channel = Draw(seed);
            var once = Array.ConvertAll(methods, method =>
                method.DependsOnPower ? null : method.Solve(channel, PowersDbm[0], seed)
            );
            return
            [
                .. PowersDbm.Select(power =>
                    methods.Select((method, i) => Rate(once[i] ?? method.Solve(channel, power, seed), power)).ToArray()
                ),
            ];
        });

    private static Experiment Against(
        string name,
        string title,
        string column,
        string axis,
        double[] xs,
        double powerDbm,
        Func<int, double, Channel> draw
    ) =>
        new(name, title, column, axis, xs, [.. Rivals.Select(method => method.Name)], seed =>
            [
                .. xs.Select(x => draw(seed, x))
                    .Select(channel =>
                        Array.ConvertAll(Rivals, method => Rate(method.Solve(channel, powerDbm, seed), powerDbm))
                    ),
            ]
        );

    private static Channel Draw(int seed, int elements = 64, double surfaceM = 200)
    {
        var surface = new SurfaceModel(
            SurfaceModel.SquarestWidth(elements),
            StateTable.Ideal(1),
            ControlMap.OnePerElement(elements)
        );
        return new FadingChannel(new SimulationSettings { Seed = seed, SurfaceXM = surfaceM }, surface, Antennas).Now();
    }

    private static double SnrDb(double powerDbm) => new LinkSettings { TransmitPowerDbm = powerDbm }.SnrDb;

    private static double Rate(Complex[] response, double powerDbm) =>
        LinkFigures.SpectralEfficiency(response, Antennas, SnrDb(powerDbm), PowerAllocation.Equal);

    private static Method Continuous(string name, Algorithm algorithm, int maxSweeps = 5)
    {
        var settings = new SolverSettings { Algorithm = algorithm, MaxSweeps = maxSweeps };
        return new(name, Solve, DependsOnPower: algorithm == Algorithm.Ao);

        Complex[] Solve(Channel channel, double powerDbm, int seed)
        {
            // A seed of its own, or the random phases would repeat the channel's draws.
            var solver = SolverFactory.CreateContinuous(settings with { Seed = seed ^ 0x5555_5555 }, SnrDb(powerDbm));
            var reflections = new Complex[channel.Elements];
            solver.Solve(channel, reflections);
            return channel.Response(reflections);
        }
    }

    private static Method Discrete(string name, Algorithm algorithm, int bits) => new(name, (channel, powerDbm, _) =>
        {
            var states = new byte[channel.Elements];
            var table = StateTable.Ideal(bits);
            SolverFactory.Create(new() { Algorithm = algorithm }, SnrDb(powerDbm)).Solve(channel, table, states);
            return channel.Response(states, table);
        });

    /// <param name="Solve">From a channel, a power and a seed to the response.</param>
    private sealed record Method(string Name, Func<Channel, double, int, Complex[]> Solve, bool DependsOnPower = false);
}
