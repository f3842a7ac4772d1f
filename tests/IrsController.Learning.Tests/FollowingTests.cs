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
        var losses = Enumerable
            .Range(1, 2)
            .Select(seed =>
            {
                var bench = new WalkingBench(seed, powers, outlierShare);
                var trained = TrainingMethods.Run(bench.Job, bench);
                bench.MmPerReading = 2;
                return (Followed: bench.Follow(trained, 500), Held: bench.LossDb(trained.States), bench.Retrainings);
            })
            .ToArray();
        Assert.InRange(losses.Average(loss => loss.Followed), 0, 2);
        Assert.All(losses, loss => Assert.True(loss is { Held: > 6, Retrainings: 0 }, $"{loss}"));
    }

    [Fact]
    public void Probes_cost_little_in_a_still_room_and_a_jump_brings_a_training()
    {
        var bench = new WalkingBench(3, powers: false);
        var trained = TrainingMethods.Run(bench.Job, bench);
        Assert.InRange(bench.Follow(trained, 300) - bench.LossDb(trained.States), -1, 0.3);
        Assert.Equal(0, bench.Retrainings);

        bench.Room.Walk(1.5);
        bench.Follow(trained, 100);
        Assert.Equal(1, bench.Retrainings);
    }

    [Fact]
    public void A_training_notices_a_walking_receiver_and_ends_soon_but_not_in_a_still_room()
    {
        var walking = new WalkingBench(100, powers: false) { MmPerReading = 1 };
        var trained = TrainingOnTheMove.Run(walking.Job, walking);
        Assert.Contains("as when the receiver moves", trained.Notes[0]);
        Assert.InRange(trained.Readings, 1, 256);
        Assert.InRange(walking.LossDb(trained.States), 0, 3);

        var still = new WalkingBench(100, powers: false);
        var job = still.Job with { Settings = still.Job.Settings with { Readings = 200, ToleranceDb = 0 } };
        var patient = TrainingOnTheMove.Run(job, still);
        Assert.InRange(patient.Readings, 180, 200);
        Assert.DoesNotContain(patient.Notes, note => note.Contains("moves"));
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
