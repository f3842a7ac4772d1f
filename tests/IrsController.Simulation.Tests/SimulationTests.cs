using System.Numerics;
using IrsController.Beamforming;
using IrsController.Sounders;
using IrsController.Surfaces;
using Microsoft.Extensions.Time.Testing;

namespace IrsController.Simulation.Tests;

public class SimulationTests
{
    private static readonly SurfaceModel Panel = new(8, StateTable.Ideal(1), ControlMap.OnePerElement(64));

    [Theory]
    [InlineData(0)]
    [InlineData(25)]
    public void The_paths_have_the_papers_losses(double blockageDb)
    {
        var channels = Enumerable
            .Range(0, 30)
            .Select(seed => new FadingChannel(new() { Seed = seed, BlockageDb = blockageDb }, Panel, new(16, 16)).Now())
            .ToArray();
        Assert.Equal(
            -(32.6 + 36.7 * Math.Log10(Math.Sqrt(200 * 200 + 30 * 30))) - blockageDb,
            MeanDb(channels.SelectMany(channel => channel.Direct.ToArray())),
            0.15
        );
        Assert.Equal(
            -(35.6 + 22 * Math.Log10(200)),
            MeanDb(channels.SelectMany(channel => channel.Incident.ToArray())),
            0.1
        );
        Assert.Equal(
            -(35.6 + 22 * Math.Log10(30)),
            MeanDb(channels.SelectMany(channel => channel.Reflected.ToArray())),
            1e-6
        );
    }

    [Fact]
    public void A_seed_repeats_the_channel_and_it_drifts_by_its_coherence_time()
    {
        var fading = new FadingChannel(new() { CoherenceSeconds = 10 }, Panel, new(64, 64));
        var before = fading.Now().Direct.ToArray();
        Assert.Equal(before, new FadingChannel(new(), Panel, new(64, 64)).Now().Direct.ToArray());
        fading.Advance(TimeSpan.FromSeconds(10));
        var after = fading.Now().Direct.ToArray();
        Assert.Equal(
            1 / Math.E,
            before.Zip(after, (a, b) => (Complex.Conjugate(a) * b).Real).Sum() / before.Sum(value => value.Power()),
            0.04
        );
        Assert.Equal(MeanDb(before), MeanDb(after), 0.3);
    }

    [Fact]
    public void The_surfaces_pattern_changes_what_the_sounder_measures()
    {
        using var surface = new Surface(new() { PhaseBits = 8 }, null);
        var world = new SimulationSettings
        {
            IncidentAzimuthDeg = -10,
            ReflectedAzimuthDeg = 30,
            IncidentRicianDb = 200,
            BlockageDb = 200,
            PowerNoiseDb = 0,
        };
        using var sounder = new SimulatedSounder(
            world,
            new() { Measures = Measures.Power },
            new() { NoisePowerDbm = -200 },
            surface,
            new FakeTimeProvider()
        );
        surface.Connect(default);

        Assert.Equal(
            30 - (35.6 + 22 * Math.Log10(200)) - (35.6 + 22 * Math.Log10(30)) + 20 * Math.Log10(64),
            PowerTowards(30),
            0.01
        );
        Assert.True(PowerTowards(-20) < PowerTowards(30) - 10);

        double PowerTowards(double azimuthDeg)
        {
            surface.Apply(Steering.Steer(surface.Model, null, new(-10), new(azimuthDeg)), default);
            return sounder.Read(default).LevelDb;
        }
    }

    [Fact]
    public void Another_receiver_in_the_papers_model_shares_only_the_first_hop()
    {
        var first = new FadingChannel(new(), Panel, new(2, 2)).Now();
        var second = new FadingChannel(new(), Panel, new(2, 2), receiver: 1).Now();
        Assert.Equal(first.Incident.ToArray(), second.Incident.ToArray());
        Assert.NotEqual(first.Reflected.ToArray(), second.Reflected.ToArray());
        Assert.NotEqual(first.Direct.ToArray(), second.Direct.ToArray());
    }

    [Fact]
    public void A_simulation_within_the_limits_but_beyond_the_memory_is_refused()
    {
        const long Heap = 768L << 20;
        SimulationMemory.Require(65_536, new(16, 16), "Sounder", Heap);
        var error = Assert.Throws<InputException>(() =>
            SimulationMemory.Require(65_536, new(1, 1, 512), "Sounder", Heap)
        );
        Assert.Contains("Sounder:Subcarriers", error.Message);
    }

    private static double MeanDb(IEnumerable<Complex> values) =>
        10 * Math.Log10(values.Average(value => value.Power()));
}
