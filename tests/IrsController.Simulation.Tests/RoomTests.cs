using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Sounders;
using IrsController.Surfaces;
using Microsoft.Extensions.Time.Testing;

namespace IrsController.Simulation.Tests;

public class RoomTests
{
    private static readonly SurfaceModel Panel = new(16, StateTable.Ideal(2), ControlMap.OnePerElement(256), 20, 13);

    [Fact]
    public void Steering_by_geometry_finds_the_receiver()
    {
        var lossesDb = Enumerable
            .Range(1, 10)
            .Select(seed =>
            {
                var room = new Room(new() { Seed = seed, BlockageDb = 30 }, Panel, LinkShape.Scalar);
                var best = new byte[256];
                ScalarOptimum.Solve(room.Now(), Panel.Table, best);
                var steered = Steering.Steer(Panel, Room.DefaultFrequencyHz, room.Transmitter, room.Receiver);
                return GainDb(room, best) - GainDb(room, steered);
            });
        Assert.InRange(lossesDb.Average(), 0.05, 1.5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    public void The_direct_path_is_as_strong_as_a_random_pattern_less_the_blockage(double blockageDb)
    {
        var random = new Random(1);
        var channel = new Room(new() { BlockageDb = blockageDb }, Panel, LinkShape.Scalar).Now();
        var reflected = Enumerable
            .Range(0, 2000)
            .Average(_ =>
                (channel.Response(Panel.Table.RandomPattern(256, random), Panel.Table)[0] - channel.Direct[0]).Power()
            );
        Assert.Equal(-blockageDb, Decibels.FromPower(channel.Direct[0].Power() / reflected), 0.3);
    }

    [Fact]
    public void Receivers_share_the_transmitter_and_stand_apart()
    {
        var first = new Room(new(), Panel, new(2, 3, 4));
        var second = new Room(new(), Panel, new(1, 3, 4), receiver: 1);
        Assert.Equal(first.Now().Incident.ToArray(), second.Now().Incident.ToArray());
        Assert.NotEqual(first.Receiver, second.Receiver);
        Assert.Equal([5.515e9, 5.525e9, 5.535e9, 5.545e9], first.FrequencyHz);
    }

    [Fact]
    public void The_receiver_walks_its_speed_along_an_arc_and_turns_back()
    {
        var room = new Room(new() { ReflectedAzimuthDeg = -5, ReceiverSpeedMPerS = 0.5 }, Panel, LinkShape.Scalar);
        var secondsPerDegree = room.Receiver.DistanceM.Value * Math.PI / 180 / 0.5;
        foreach (var (degrees, expected) in new[] { (20, 15), (50, 45), (10, 35), (220, 35), (100, -45) })
        {
            room.Advance(TimeSpan.FromSeconds(degrees * secondsPerDegree));
            Assert.Equal(expected, room.Receiver.AzimuthDeg, 1e-3);
        }
    }

    [Theory]
    [InlineData("Power")]
    [InlineData("Response")]
    public void The_given_share_of_readings_is_spoilt_by_dips_and_bursts(string measures)
    {
        using var surface = new Surface(new(), null);
        using var sounder = new SimulatedSounder(
            new() { Model = SimulationModel.Room, OutlierShare = 0.2 },
            new() { Measures = Enum.Parse<Measures>(measures) },
            new(),
            surface,
            new FakeTimeProvider()
        );
        surface.Connect(default);
        surface.Apply(new byte[64], default);
        var levelsDb = Enumerable.Range(0, 1000).Select(_ => sounder.Read(default).LevelDb).Order().ToArray();
        Assert.InRange(levelsDb.Count(level => level < levelsDb[500] - 9), 70, 130);
        Assert.InRange(levelsDb.Count(level => level > levelsDb[500] + 20), 70, 130);
    }

    private static double GainDb(Room room, byte[] states) =>
        LinkFigures.GainDb(room.Now().Response(states, Panel.Table), LinkShape.Scalar);
}
