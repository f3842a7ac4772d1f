using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Calibration;
using IrsController.Learning.Training;
using IrsController.Learning.Training.Delay;
using IrsController.Simulation;
using Microsoft.Extensions.Time.Testing;

namespace IrsController.Benches;

/// <summary>A true channel, and the instrument that reads it. Its powers are whole dB unless it says not.</summary>
/// <param name="Channel">Asked at each reading, so it may change.</param>
public sealed record BenchReceiver(Func<Channel> Channel, bool Powers)
{
    public double Weight { get; init; } = 1;

    public double NoiseDb { get; init; } = 0.5;

    public bool WholeDb { get; init; } = true;

    /// <summary>Added to a power, and as Gaussian noise to each value of a response.</summary>
    public double NoisePower { get; init; }

    /// <summary>Whole-dB powers, or responses with noise as strong as one element's path.</summary>
    public static BenchReceiver Usual(Func<Channel> channel, bool powers) =>
        new(channel, powers) { NoisePower = powers ? 0 : PathPower(channel()) };

    public static double PathPower(Channel channel) =>
        ComplexVectors.NormSquared(channel.ToCascade()) / channel.Elements / channel.Shape.Length;
}

/// <summary>
/// The bench of every training in the tests and benchmarks. The training is told neither the pitch nor the true states.
/// It allows for a delay as the daemon's meter does, on a clock that only its waits and readings move.
/// </summary>
public sealed class SimulatedBench(SurfaceModel surface, int seed, params BenchReceiver[] receivers)
    : ITrainingBench,
        IRawBench
{
    private readonly Random random = new(Seeds.Mix(seed, 2));
    private readonly FakeTimeProvider time = new();
    private Outliers outliers;
    private InstrumentLag[] lags;

    public SurfaceModel Surface => surface;

    public int Readings { get; private set; }

    public double OutlierShare { get; set; }

    public DelayCheck Delay => field ??= new(Job().Surface, time);

    public TimeSpan ReadingTime { get; set; } = TimeSpan.FromMilliseconds(1);

    /// <summary>Without the readings' own time.</summary>
    public TimeSpan Waited { get; private set; }

    /// <summary>Changes the response of the reading with this number, from 1, before its noise.</summary>
    public Func<int, Complex, Complex> Spoil { get; set; } = (_, response) => response;

    /// <summary>What a pattern adds to each response beyond the linear model.</summary>
    public Func<byte[], Complex> Coupling { get; set; } = _ => 0;

    /// <summary>The noise level that the training is told: the first receiver's, or else that of one path.</summary>
    public double NoiseDb =>
        Decibels.FromPower(
            receivers[0].NoisePower > 0 ? receivers[0].NoisePower : BenchReceiver.PathPower(receivers[0].Channel())
        );

    private ReceiverSet Names =>
        receivers is [{ Weight: 1 }]
            ? null
            : new(receivers.Select((each, i) => new Receiver($"rx{i + 1}", 1, each.Weight)));

    public TrainingJob Job(int? readings = null, double toleranceDb = 0.25, Objective objective = Objective.Maximise) =>
        new(
            new(surface.Columns, StateTable.Ideal(surface.PhaseBits), surface.Map),
            new()
            {
                Readings = readings,
                ToleranceDb = toleranceDb,
                Seed = seed,
            },
            new() { Objective = objective },
            -NoiseDb,
            surface.Map.Expand(new byte[surface.Map.Controls])
        )
        {
            PowerOnly = receivers.Any(receiver => receiver.Powers),
            Receivers = Names,
            NoisePowerDbm = NoiseDb,
        };

    public TrainingResult Train(
        int? readings = null,
        double toleranceDb = 0.25,
        Objective objective = Objective.Maximise
    ) => Train(Job(readings, toleranceDb, objective));

    public TrainingResult Train(TrainingJob job) => new Supervisor(Delay, this).Train(job, this);

    /// <summary>A reading as a client gets it.</summary>
    public Reading Request(byte[] states, Proof proof = Proof.AsNeeded) =>
        Delay.Request(this, proof, () => Measure(states));

    /// <summary>It is told that the board is wired in rows.</summary>
    public BenchFindings Calibrate(int? readings = null) =>
        BenchCalibration.Run(
            Job(),
            readings,
            this,
            Delay,
            ElementOrder.Common.Select(order => new Wiring(
                order.Name,
                order.PlaceOfCell(surface.Elements, surface.Columns)
            )),
            () => time.GetUtcNow() - time.Start
        );

    /// <summary>From now on the instruments lag as these settings say: each receiver's, or one for all.</summary>
    public SimulatedBench Lagging(params SimulationSettings[] flaws)
    {
        lags = [.. receivers.Select((_, i) => new InstrumentLag(flaws[i % flaws.Length], time))];
        Array.ForEach(lags, lag => lag.NoteShown(Job().Earlier));
        return this;
    }

    /// <summary>Without the noise.</summary>
    public double TrueDb(byte[] states, int receiver = 0) =>
        LinkFigures.GainDb(Response(receiver, states), receivers[receiver].Channel().Shape);

    public double WeakestDb(byte[] states) => receivers.Select((_, receiver) => TrueDb(states, receiver)).Min();

    /// <summary>The first receiver's strongest pattern now. It is exact for a scalar channel.</summary>
    public byte[] Optimum()
    {
        // At so low a signal-to-noise ratio the rate rises with the power.
        var channel = surface.Map.Reduce(receivers[0].Channel(), surface.Table);
        return surface.Map.Expand(Solve(channel, -60 - LinkFigures.GainDb(channel.ToCascade(), LinkShape.Scalar)));
    }

    public double LossDb(byte[] states) => TrueDb(Optimum()) - TrueDb(states);

    /// <summary>What Refined makes of the true channels of all receivers.</summary>
    public byte[] Known(Objective objective, params double[] weights) =>
        Solve(
            ChannelStack.Stack([.. receivers.Select(receiver => receiver.Channel())]),
            -NoiseDb,
            objective,
            ReceiverSet.FromSplit([.. receivers.Select(_ => 1)], weights)
        );

    public Reading Measure(byte[] states)
    {
        var reading = Hold(states, Delay.Settling.Wait, Delay.Settling.Discards + 1)[^1];
        Delay.Note(states, reading);
        return reading;
    }

    public IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count)
    {
        Array.ForEach(lags ?? [], lag => lag.NoteShown(states));
        Waited += wait;
        time.Advance(wait);
        return [.. Enumerable.Range(0, count).Select(_ => Read(states))];
    }

    public void Plan(int readings) { }

    public void Checkpoint() { }

    private byte[] Solve(
        Channel channel,
        double snrDb,
        Objective objective = Objective.Maximise,
        ReceiverSet names = null
    )
    {
        var states = new byte[channel.Elements];
        SolverFactory
            .Create(new() { Algorithm = Algorithm.Refined, Objective = objective }, snrDb, names)
            .Solve(channel, surface.Table, states);
        return states;
    }

    private Complex[] Response(int receiver, byte[] states)
    {
        var coupled = Coupling(states);
        return Array.ConvertAll(receivers[receiver].Channel().Response(states, surface.Table), value =>
            value + coupled
        );
    }

    private Reading Read(byte[] states)
    {
        Readings++;
        var reading = Names is { } names
            ? Reading.OfReceivers([
                .. names.All.Select((each, i) => new ReceiverReading(each.Name, each.Weight, Answer(i, states))),
            ])
            : Answer(0, states);
        time.Advance(ReadingTime);
        return reading;
    }

    private Reading Answer(int index, byte[] states)
    {
        var reading = lags?[index] is { } lag ? lag.Answer(Read(index, lag.Seen())) : Read(index, states);
        return receivers[index] is { Powers: true, WholeDb: true }
            ? Reading.OfPower(Math.Round(reading.LevelDb))
            : reading;
    }

    private Reading Read(int index, byte[] states)
    {
        outliers ??= new(OutlierShare, Seeds.Mix(seed, 3));
        var receiver = receivers[index];
        var shape = receiver.Channel().Shape;
        var response = Array.ConvertAll(Response(index, states), value => Spoil(Readings, value));
        if (!receiver.Powers)
        {
            var noise = Math.Sqrt(receiver.NoisePower);
            return outliers.Spoil(
                Reading.OfResponse([.. response.Select(value => value + noise * random.NextGaussian())], shape)
            );
        }

        var power = Decibels.ToPower(LinkFigures.GainDb(response, shape)) + receiver.NoisePower;
        var noisyDb = Decibels.FromPower(power) + receiver.NoiseDb * Math.Sqrt(2) * random.NextGaussian().Real;
        return outliers.Spoil(Reading.OfPower(noisyDb));
    }
}
