using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>
/// Learns one receiver's paths on two of the states. Any two that differ act as a 1-bit board, so this needs no table.
/// Its readings are samples of the whole training too.
/// </summary>
internal sealed class TwoStateLearning(TrainingRun run, int receiver, int mostReadings)
{
    /// <summary>Random patterns for each pair, enough to tell opposite states from neighbours as a rule.</summary>
    private const int TrialPatterns = 6;

    /// <summary>Among three states.</summary>
    private const int Pairs = 3;

    // Set by the trials.
    private TrainingRun own = null!;
    private IEnumerator<byte[]> firstPatterns = null!;
    private byte[] pair = [];

    public static int TrialReadings => Pairs * TrialPatterns;

    public ChannelEstimator Estimator { get; private set; } = null!;

    /// <summary>Null until the first patterns have been read.</summary>
    public ChannelFit? Fit { get; private set; }

    public int Taken => Estimator.Count;

    /// <summary>
    /// The first round, which finds the pair under which random patterns move the reading most. The table's opposite
    /// states may really be neighbours, but of any three states of a 2-bit or 3-bit board, two are a quarter turn apart.
    /// </summary>
    public IEnumerable<byte[]> Trials()
    {
        var table = run.Job.Surface.Table;
        var opposite = (byte)Enumerable.Range(2, table.Count - 2).MaxBy(state => (table[state] - table[0]).Power());
        var surface = run.Surface with { Table = StateTable.Ideal(1) };
        var patterns = Enumerable
            .Range(0, TrialPatterns)
            .Select(_ => surface.Table.RandomPattern(surface.Map.Controls, run.Random))
            .ToArray();
        var tried = new List<(byte[] Pair, List<Sample> Samples)>();
        foreach (var each in new byte[][] { [0, opposite], [0, 1], [1, opposite] })
        {
            tried.Add((each, []));
            foreach (var pattern in patterns)
            {
                yield return Array.ConvertAll(pattern, state => each[state]);
                tried[^1].Samples.Add(new(pattern, LastReading));
            }
        }

        (pair, var samples) = tried.MaxBy(each => Spread(each.Samples));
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

        Fit = Taken >= PatternSource.FirstReadings(own) ? Estimator.Fit() : null;
    }

    private Reading LastReading => run.Samples[^1].Reading.Part(receiver);

    /// <summary>The summed distances between the readings, without the furthest, which may be an outlier.</summary>
    private static double Spread(List<Sample> trials)
    {
        var values = trials.ConvertAll(trial =>
            trial.Reading.Response ?? [Decibels.ToAmplitude(trial.Reading.LevelDb)]
        );
        return SumButLargest(values.Select(from => SumButLargest(values.Select(to => Distance(from, to)))));

        static double SumButLargest(IEnumerable<double> distances) => distances.Order().SkipLast(1).Sum();

        static double Distance(Complex[] from, Complex[] to) =>
            Math.Sqrt(from.Zip(to, (a, b) => (a - b).Power()).Sum());
    }

    private IEnumerable<byte[]> First(int count)
    {
        for (var i = 0; i < count && firstPatterns.MoveNext(); i++)
        {
            yield return firstPatterns.Current;
        }
    }
}
