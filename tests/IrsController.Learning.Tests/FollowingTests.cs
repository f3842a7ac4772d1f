using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Benches;
using IrsController.Learning.Following;
using IrsController.Learning.Training;
using IrsController.Simulation;

namespace IrsController.Learning.Tests;

public sealed class FollowingTests
{
    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0.05)]
    public void A_walking_receiver_is_followed_where_holding_loses_it(bool powers, double outlierShare)
    {
        var walks = Enumerable
            .Range(1, 2)
            .Select(seed => new Walk(seed, powers, outlierShare).Follow(500, _ => 2))
            .ToArray();
        Assert.InRange(walks.Average(walk => walk.LossDb), 0, 2);
        Assert.All(walks, walk => Assert.True(walk is { HeldLossDb: > 6, Retrainings: 0 }, $"{walk}"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void An_outlier_among_the_first_readings_does_not_lose_the_beam(int spoilt)
    {
        var walk = new Walk(6, powers: false);
        var result = walk.Follow(100, reading =>
        {
            walk.Bench.Spoil = (_, response) => reading == spoilt ? response / 10 : response;
            return 1;
        });
        Assert.InRange(result.LossDb, 0, 1.5);
    }

    [Fact]
    public void Probes_cost_little_in_a_still_room_and_a_jump_brings_a_training()
    {
        var still = new Walk(3, powers: false).Follow(300, _ => 0);
        Assert.InRange(still.LossDb - still.HeldLossDb, -1, 0.3);
        Assert.Equal(0, still.Retrainings);
        Assert.Equal(1, new Walk(3, powers: false).Follow(300, reading => reading == 20 ? 1500 : 0).Retrainings);
    }

    [Fact]
    public void A_training_notices_a_walking_receiver_and_ends_soon_but_not_in_a_still_room()
    {
        var walking = new Walk(100, powers: false) { MmInTraining = 1 }.Follow(1, _ => 0);
        Assert.Contains("as when the receiver moves", walking.First.Notes[0]);
        Assert.InRange(walking.First.Readings, 1, 256);
        Assert.InRange(walking.HeldLossDb, 0, 3);

        var still = new Walk(100, powers: false).Bench;
        var job = still.Job(200, toleranceDb: 0);
        var patient = new Supervisor().Train(job with { Settings = job.Settings with { Follow = true } }, still);
        Assert.InRange(patient.Readings, 180, 200);
        Assert.DoesNotContain(patient.Notes, note => note is TrainingNote.Moved);
    }

    [Fact]
    public void Two_receivers_are_followed_at_once_and_the_weaker_is_served()
    {
        var surface = new SurfaceModel(16, StateTable.Ideal(2), ControlMap.OnePerElement(256), 20, 13);
        Room[] rooms =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(each => new Room(new() { Seed = 4, BlockageDb = 30 }, surface, LinkShape.Scalar, null, each)),
        ];
        var goal = new Goal(Objective.MaxMin, 60, PowerAllocation.Equal, -100);
        var first = Best();
        var trained = new TrainingResult(first, "", null, 1, 256, null, 0, 0, 0, null, null, false, [])
        {
            Receivers = [.. rooms.Select(room => new ReceiverResult("", 0, 1, room.Now()))],
        };
        var follower = Follower.For(surface, trained, goal, [1, 1], seed: 1);
        for (var reading = 0; reading < 400; reading++)
        {
            Array.ForEach(rooms, room => room.Walk(0.0015));
            var probe = follower.NextProbe();
            follower.Observe(probe, Read(probe));
        }

        Assert.InRange(WeakerDb(Best()) - WeakerDb(follower.Aim()), -0.5, 2);
        Assert.InRange(WeakerDb(Best()) - WeakerDb(first), 6, 100);
        Assert.Null(Follower.For(surface, trained, goal with { Objective = Objective.Maximise }, [1, -1], seed: 1));

        Reading Read(byte[] states) =>
            Reading.OfReceivers([
                .. rooms.Select(room => new ReceiverReading(
                    "",
                    1,
                    Reading.OfResponse(room.Now().Response(states, surface.Table), LinkShape.Scalar)
                )),
            ]);

        double WeakerDb(byte[] states) => Read(states).Receivers.Min(each => each.Reading.LevelDb);

        byte[] Best()
        {
            var states = new byte[256];
            var settings = new SolverSettings
            {
                Algorithm = Algorithm.Refined,
                Objective = Objective.MaxMin,
                Effort = 0.1,
            };
            var both = ChannelStack.Stack([.. rooms.Select(room => room.Now())]);
            SolverFactory
                .Create(settings, goal.SnrDb, ReceiverSet.FromSplit([1, 1], null))
                .Solve(both, surface.Table, states);
            return states;
        }
    }
}
