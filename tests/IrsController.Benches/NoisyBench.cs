using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Training;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>
/// Powers have 0.5 dB of noise and come in whole dB. Responses have noise as strong as one element's path.
/// </summary>
/// <param name="FloorDb">A noise floor, above what a random pattern reflects.</param>
/// <param name="DriftRad">Added to the phase with each reading.</param>
public sealed record BenchInstrument(bool Powers, double OutlierShare = 0, double? FloorDb = null, double DriftRad = 0);

public sealed class NoisyBench(Hidden hidden, BenchInstrument instrument, int seed) : ITrainingBench
{
    private readonly Random random = new(Seeds.Mix(seed, 2));
    private readonly Outliers outliers = new(instrument.OutlierShare, Seeds.Mix(seed, 3));
    private readonly double pathPower =
        ComplexVectors.NormSquared(hidden.Channel.ToCascade()) / hidden.Channel.Elements / hidden.Channel.Shape.Length;

    private readonly Lazy<byte[]> best = new(() =>
    {
        // At so low a signal-to-noise ratio the rate rises with the power.
        var states = new byte[hidden.Channel.Elements];
        var snrDb = -60 - LinkFigures.GainDb(hidden.Channel.ToCascade(), LinkShape.Scalar);
        new RefinedSolver(new(), snrDb).Solve(hidden.Channel, hidden.Surface.Table, states);
        return states;
    });

    public int Readings { get; private set; }

    /// <summary>The training is told neither the pitch nor the true states.</summary>
    public TrainingJob Job(TrainingSettings settings) =>
        new(
            new(hidden.Surface.Columns, StateTable.Ideal(hidden.Surface.PhaseBits), hidden.Surface.Map),
            settings with
            {
                Seed = seed,
            },
            new(),
            -Decibels.FromPower(pathPower),
            new byte[hidden.Channel.Elements]
        )
        {
            PowerOnly = instrument.Powers,
        };

    public double LossDb(byte[] states) => GainDb(best.Value) - GainDb(states);

    public Reading Measure(byte[] states)
    {
        Readings++;
        if (!instrument.Powers)
        {
            var turn = Complex.FromPolarCoordinates(1, instrument.DriftRad * Readings);
            var response = hidden.Channel.Response(states, hidden.Surface.Table);
            Complex[] noisy =
            [
                .. response.Select(value => turn * value + Math.Sqrt(pathPower) * random.NextGaussian()),
            ];
            return outliers.Spoil(Reading.OfResponse(noisy, hidden.Channel.Shape));
        }

        var table = hidden.Surface.Table;
        var randomPower = pathPower * states.Length * ComplexVectors.NormSquared(table.Values) / table.Count;
        var floor = instrument.FloorDb is { } floorDb ? randomPower * Decibels.ToPower(floorDb) : 0;
        var levelDb =
            Decibels.FromPower(Decibels.ToPower(GainDb(states)) + floor)
            + 0.5 * Math.Sqrt(2) * random.NextGaussian().Real;
        return Reading.OfPower(Math.Round(outliers.Spoil(Reading.OfPower(levelDb)).LevelDb));
    }

    public void Plan(int readings) { }

    public void Checkpoint() { }

    private double GainDb(byte[] states) =>
        LinkFigures.GainDb(hidden.Channel.Response(states, hidden.Surface.Table), hidden.Channel.Shape);
}
