using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Nulls;

namespace IrsController.Benchmarks.Learning;

/// <summary>
/// Nulls and several receivers through readings. The rooms are not those that the methods were tuned in.
/// </summary>
internal static class ObjectiveTraining
{
    private const int Rooms = 16;
    private const int FirstRoom = 7000;

    /// <summary>The noise, below the level of a random pattern. A null of powers cannot be deeper.</summary>
    private const double FloorDb = 50;

    private static readonly BenchReceiver Rssi = new(null, Powers: true) { NoisePower = Decibels.ToPower(-FloorDb) };
    private static readonly BenchReceiver Precise = Rssi with { NoiseDb = 0.1, WholeDb = false };
    private static readonly BenchReceiver Responses = Rssi with { Powers = false };

    [Benchmark("two-receivers", Slow = true)]
    public static void TwoReceivers(int rooms = Rooms)
    {
        var losses = Each(rooms, number =>
        {
            var room = new ObjectiveRoom(number, Rssi, [1, 1]);
            var trained = room.Bench.Train(256, objective: Objective.MaxMin);
            return
            [
                room.Bench.WeakestDb(room.Bench.Known(Objective.MaxMin, 1, 1)) - room.Bench.WeakestDb(trained.States),
                trained.ExpectedShortfallDb ?? 0,
                room.Bench.Readings,
            ];
        });
        Report.Target(
            losses[0].Average() <= 0.6,
            $"MaxMin, 256 whole-dB powers: the weaker is {losses[0].Average():F2} dB below the true channels' "
                + $"(at most 0.6), at worst {losses[0].Max():F2}; the training expected {losses[1].Average():F2}, "
                + $"and took {losses[2].Average():F0} readings"
        );
    }

    [Benchmark("eavesdropper", Slow = true)]
    public static void Eavesdropper(int rooms = Rooms)
    {
        foreach (var (name, meter, readings) in new[] { ("whole-dB", Rssi, 256), ("0.1 dB", Precise, 512) })
        {
            var figures = Each(rooms, number =>
            {
                var room = new ObjectiveRoom(number, meter, [1, -1], alike: true);
                var states = room.Bench.Train(readings, objective: Objective.Maximise).States;
                var wantedDb = room.Bench.TrueDb(states);
                var bestDb = room.Bench.TrueDb(room.Bench.Known(Objective.Maximise, 1, 0));
                var knownDb = room.Bench.TrueDb(room.Bench.Known(Objective.Maximise, 1, -1));
                return [bestDb - wantedDb, wantedDb - room.Bench.TrueDb(states, receiver: 1), bestDb - knownDb];
            });
            Report.Target(
                figures[0].Average() <= 3 && figures[1].Average() >= 25,
                $"Weights 1 and -1, {readings} {name} powers: the wanted is {figures[0].Average():F2} dB below its "
                    + $"optimum (at most 3), and the other {figures[1].Average():F1} dB below it (at least 25)"
            );
            Report.Line(
                $"at worst {figures[0].Max():F2} dB and {figures[1].Min():F1} dB; {figures[0].Count(db => db > 3)} "
                    + $"room(s) lose over 3 dB; on the true channels the wanted loses up to {figures[2].Max():F2} dB"
            );
        }
    }

    [Benchmark("nulls", Slow = true)]
    public static void Nulls(int rooms = Rooms)
    {
        foreach (var departure in Enum.GetValues<Departure>())
        {
            AgainstSingleFlips(
                rooms,
                $"0.1 dB powers, departure {departure}",
                departure == Departure.None ? 0.5 : 2,
                number => new(number, Precise, [1], departure)
            );
        }

        AgainstSingleFlips(rooms, "whole-dB powers", 2, number => new(number, Rssi, [1]));
        AgainstSingleFlips(rooms, "0.1 dB powers, 5% outliers", 2, number =>
            new(number, Precise, [1]) { Bench = { OutlierShare = 0.05 } }
        );
    }

    [Benchmark("complex-nulls", Slow = true)]
    public static void ComplexNulls(int rooms = Rooms)
    {
        foreach (
            var (floorDb, departure) in new[]
            {
                (-50, Departure.None),
                (-50, Departure.Neighbours),
                (-30, Departure.None),
            }
        )
        {
            var depths = Each(rooms, number =>
            {
                var room = new ObjectiveRoom(
                    number,
                    Responses with
                    {
                        NoisePower = Decibels.ToPower(floorDb),
                    },
                    [1],
                    departure
                );
                return [room.DepthDb(room.Bench.Train(128, objective: Objective.Minimise).States)];
            })[0];
            Report.Target(
                depths.Average() >= 30,
                $"128 responses, noise at {floorDb} dB, departure {departure}: "
                    + $"{depths.Average():F1} dB deep (30), at least {depths.Min():F1}"
            );
        }
    }

    [Benchmark("null-repair", Slow = true)]
    public static void Repair(int rooms = Rooms)
    {
        foreach (var meter in new[] { Precise, Responses })
        {
            var figures = Each(rooms, number =>
            {
                var room = new ObjectiveRoom(number, meter, [1]);
                var job = room.Bench.Job(meter.Powers ? 512 : 128, objective: Objective.Minimise);
                var trained = Trainer.Run(job, room.Bench);
                room.Walk(0.01);
                var repaired = NullRepair.Run(job with { Earlier = trained.States }, trained, room.Bench);
                var states = (repaired ?? trained).States;
                return
                [
                    room.DepthDb(trained.States),
                    room.DepthDb(states),
                    room.Bench.Readings - trained.Readings,
                    repaired is null ? 0 : 1,
                ];
            });
            Report.Target(
                figures[1].Average() >= FloorDb - 3 && figures[3].Average() >= 0.9,
                $"{(meter.Powers ? "0.1 dB powers" : "Responses")}, after a step of 1 cm: "
                    + $"from {figures[0].Average():F1} to {figures[1].Average():F1} dB deep "
                    + $"(at least {FloorDb - 3}) in {figures[2].Average():F0} readings; "
                    + $"{figures[3].Sum()} of {rooms} restored without a training (at least 90%)"
            );
        }
    }

    /// <param name="aboveFloorDb">How far the mean null may stay above the noise floor.</param>
    private static void AgainstSingleFlips(int rooms, string name, double aboveFloorDb, Func<int, ObjectiveRoom> build)
    {
        const int Readings = 512;
        var depths = Each(rooms, number =>
        {
            var room = build(number);
            var trained = room.Bench.Train(Readings, objective: Objective.Minimise);
            return
            [
                room.DepthDb(trained.States),
                room.DepthDb(SingleFlips(room, trained.States.Length, Readings)),
                trained.Readings,
            ];
        });
        Report.Target(
            depths[0].Average() >= Math.Max(FloorDb - aboveFloorDb, depths[1].Average()),
            $"{name}: {depths[0].Average():F1} dB deep ({FloorDb - aboveFloorDb}), at worst {depths[0].Min():F1}, "
                + $"in {depths[2].Average():F0} readings; {Readings} single flips {depths[1].Average():F1} dB"
        );
    }

    /// <summary>What most labs do: flip each element in turn, and keep what reads lower.</summary>
    private static byte[] SingleFlips(ObjectiveRoom room, int elements, int readings)
    {
        var states = new byte[elements];
        var lowestDb = room.Bench.Measure(states).LevelDb;
        for (var flip = 0; flip < readings; flip++)
        {
            states[flip % elements] ^= 1;
            var levelDb = room.Bench.Measure(states).LevelDb;
            states[flip % elements] ^= (byte)(levelDb < lowestDb ? 0 : 1);
            lowestDb = Math.Min(lowestDb, levelDb);
        }

        return states;
    }

    /// <summary>Each figure, over the rooms.</summary>
    private static double[][] Each(int count, Func<int, double[]> figuresOf)
    {
        var rooms = Enumerable.Range(FirstRoom, count).Select(figuresOf).ToArray();
        return [.. rooms[0].Select((_, figure) => Array.ConvertAll(rooms, room => room[figure]))];
    }
}
