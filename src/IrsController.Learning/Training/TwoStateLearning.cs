using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Estimation;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>
/// Learns one receiver's paths on two of the states. Any two that differ act as a 1-bit board, so this needs no table.
/// Its readings are samples of the whole training too.
/// </summary>
internal sealed class TwoStateLearning(TrainingRun run, int receiver, int mostReadings)
{
    /// <summary>Random patterns for each pair, enough to tell opposite states from neighbours as a rule.</summary>
    private const int TrialPatterns = 4;

    // Of any four states of 2 or 3 bits, one is a quarter turn from the first. Above that, a sharp resonance may
    // part only a few of the states from the rest.
    private const int FewestTried = 4;
    private const int MostTried = 16;

    // Set by the trials.
    private TrainingRun own = null!;
    private IEnumerator<byte[]> firstPatterns = null!;
    private byte[] pair = [];

    public static int TrialReadings(StateTable table) => Tried(table) * TrialPatterns;

    public ChannelEstimator Estimator { get; private set; } = null!;

    /// <summary>Null until the first patterns have been read.</summary>
    public ChannelFit? Fit { get; private set; }

    public int Taken => Estimator.Count;

    /// <summary>
    /// The first round, which pairs state 0 with each of some others, and with itself. The same controls switch in every
    /// pair, so the state that moves the readings furthest from those of state 0 alone differs most from it.
    /// </summary>
    public IEnumerable<byte[]> Trials()
    {
        var table = run.Surface.Table;
        var parts = StateShapes.EvenlySpread(table).Chunk(table.Count / Tried(table));
        byte[] others = [0, .. parts.Skip(1).Select(part => part[run.Random.Next(part.Length)])];
        var surface = run.Surface with { Table = StateTable.Ideal(1) };
        var patterns = Enumerable
            .Range(0, TrialPatterns)
            .Select(_ => surface.Table.RandomPattern(surface.Map.Controls, run.Random))
            .ToArray();
        var tried = new List<(byte[] Pair, List<Sample> Samples)>();
        foreach (var each in others.Select(other => (byte[])[0, other]))
        {
            tried.Add((each, []));
            foreach (var pattern in patterns)
            {
                yield return Array.ConvertAll(pattern, state => each[state]);
                tried[^1].Samples.Add(new(pattern, LastReading));
            }
        }

        (pair, var samples) = tried.Skip(1).MaxBy(each => Distance(each.Samples, tried[0].Samples));
        own = run.Beside(
            run.Job with
            {
                Surface = surface,
                Settings = new() { Seed = run.Random.Next() },
                Solver = run.Job.Solver with { Objective = Objective.Maximise },
                Receivers = null,
                PowerOnly = run.Receivers[receiver].GivesPowers,
            }
        );
        firstPatterns = FirstPatterns.For(own).GetEnumerator();
        Estimator = new(surface, own.Random.Next(), run.Checkpoint);
        samples.ForEach(Estimator.Add);
    }

    public IEnumerable<byte[]> NextRound(int count)
    {
        foreach (var pattern in Fit is null ? First(count) : new Probes(own, mostReadings).Next(new(own, [Fit]), count))
        {
            yield return Array.ConvertAll(pattern, state => pair[state]);
            Estimator.Add(new(pattern, own.Add(pattern, LastReading)));
        }

        Fit = Taken >= TrainingPatterns.FirstReadings(own) ? Estimator.Fit() : null;
    }

    private static int Tried(StateTable table) => Math.Clamp(table.Count / 2, FewestTried, MostTried);

    private Reading LastReading => run.Samples[^1].Reading.Part(receiver);

    /// <summary>The summed distances between two sets of readings, without the furthest, which may be an outlier.</summary>
    private static double Distance(List<Sample> first, List<Sample> second)
    {
        return SumButLargest(first.Select(from => SumButLargest(second.Select(to => Between(Of(from), Of(to))))));

        static Complex[] Of(Sample trial) => trial.Reading.Response ?? [Decibels.ToAmplitude(trial.Reading.LevelDb)];

        static double SumButLargest(IEnumerable<double> distances) => distances.Order().SkipLast(1).Sum();

        static double Between(Complex[] from, Complex[] to) => Math.Sqrt(from.Zip(to, (a, b) => (a - b).Power()).Sum());
    }

    private IEnumerable<byte[]> First(int count)
    {
        for (var i = 0; i < count && firstPatterns.MoveNext(); i++)
        {
            yield return firstPatterns.Current;
        }
    }
}
