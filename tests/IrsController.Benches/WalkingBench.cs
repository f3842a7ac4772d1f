using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Beamforming.Solvers;
using IrsController.Formats.Calibration;
using IrsController.Learning.Following;
using IrsController.Learning.Training;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>
/// A room whose receiver moves with every reading. Even rooms have a direct path. Powers carry 0.5 dB of noise and come
/// in whole dB; responses carry noise as strong as one element's path.
/// </summary>
public sealed class WalkingBench : ITrainingBench
{
    private const int Elements = 256;
    private static readonly StateTable TrueStates = CalibrationTable.Load(
        "OpenSourceRis",
        Room.DefaultFrequencyHz,
        ""
    )!;

    private readonly Random random;
    private readonly Outliers outliers;
    private readonly double pathPower;
    private readonly List<double> lossesDb = [];

    public WalkingBench(int seed, bool powers, double outlierShare = 0)
    {
        var map = ControlMap.OnePerElement(Elements);
        Room = new(
            new() { Seed = seed, BlockageDb = seed % 2 * 30 },
            new(16, TrueStates, map, 20, 13),
            LinkShape.Scalar
        );
        random = new(Seeds.Mix(seed, 2));
        outliers = new(outlierShare, Seeds.Mix(seed, 3));
        pathPower = ComplexVectors.NormSquared(Room.Now().ToCascade()) / Elements;

        // It is told neither the pitch nor the true states.
        Job = new(
            new(16, StateTable.Ideal(1), map),
            new() { Seed = seed, Follow = true },
            new(),
            -Decibels.FromPower(pathPower),
            new byte[Elements]
        )
        {
            PowerOnly = powers,
        };
    }

    public Room Room { get; }

    public TrainingJob Job { get; }

    public double MmPerReading { get; set; }

    public int Retrainings { get; private set; }

    public Reading Measure(byte[] states)
    {
        Room.Walk(MmPerReading / 1000);
        lossesDb.Add(LossDb(states));
        var response = Room.Now().Response(states, TrueStates)[0];
        if (!Job.PowerOnly)
        {
            Complex noisy = response + Math.Sqrt(pathPower) * random.NextGaussian();
            return outliers.Spoil(Reading.OfResponse([noisy], LinkShape.Scalar));
        }

        var levelDb = Decibels.FromPower(response.Power()) + 0.5 * Math.Sqrt(2) * random.NextGaussian().Real;
        return Reading.OfPower(Math.Round(outliers.Spoil(Reading.OfPower(levelDb)).LevelDb));
    }

    /// <summary>How far a pattern is below the exact optimum, where the receiver is now.</summary>
    public double LossDb(byte[] states)
    {
        var channel = Room.Now();
        var best = new byte[Elements];
        ScalarOptimum.Solve(channel, TrueStates, best);
        return Decibels.FromPower(
            channel.Response(best, TrueStates)[0].Power() / channel.Response(states, TrueStates)[0].Power()
        );
    }

    /// <summary>
    /// The mean loss over so many readings: the probes, and those of any training that a lost beam brings.
    /// </summary>
    public double Follow(TrainingResult trained, int readings)
    {
        lossesDb.Clear();
        while (true)
        {
            var follower = Follower.For(Job.Surface, trained, Job.Goal, [1], Job.Settings.Seed)!;
            var watch = new LossWatch(Job.Settings);
            for (var lost = false; !lost && lossesDb.Count < readings; )
            {
                var probe = follower.NextProbe();
                var reading = Measure(probe);
                follower.Observe(probe, reading);
                lost = watch.IsLost(trained.WorseDb(Job.Goal, reading));
            }

            if (lossesDb.Count >= readings)
            {
                return lossesDb.Take(readings).Average();
            }

            Retrainings++;
            trained = TrainingOnTheMove.Run(Job with { Earlier = follower.Aim() }, this);
        }
    }

    public void Plan(int readings) { }

    public void Checkpoint() { }
}
