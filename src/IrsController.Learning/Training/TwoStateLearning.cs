using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>
/// Learns one receiver's paths on two of the states. Any two that differ act as a 1-bit board, so this needs no table.
/// Its readings are samples of the whole training too.
/// </summary>
internal sealed class TwoStateLearning
{
    /// <summary>Random patterns for each pair, enough to tell opposite states from neighbours as a rule.</summary>
    private const int TrialPatterns = 6;

    /// <summary>Among three states.</summary>
    private const int Pairs = 3;

    private readonly TrainingRun own;
    private readonly Probes probes;
    private readonly IEnumerator<byte[]> firstPatterns;

    /// <summary>Takes <see cref="TrialReadings"/> to choose the two states.</summary>
    public TwoStateLearning(TrainingRun run, int receiver, int mostReadings)
    {
        var (bench, trials) = WidestPair(run, receiver);
        var job = run.Job with
        {
            Surface = run.Surface with { Table = StateTable.Ideal(1) },
            Settings = new() { Seed = run.Random.Next() },
            Solver = run.Job.Solver with { Objective = Objective.Maximise },
            Receivers = null,
            PowerOnly = run.Receivers[receiver].GivesPowers,
        };
        own = new(job, bench);
        probes = new(own, mostReadings);
        firstPatterns = FirstPatterns.For(own).GetEnumerator();
        Estimator = new(own.Surface, own.Random.Next(), run.Checkpoint);
        Array.ForEach(trials, Estimator.Add);
    }

    public static int TrialReadings => Pairs * TrialPatterns;

    public ChannelEstimator Estimator { get; }

    /// <summary>Null until the first patterns have been read.</summary>
    public ChannelFit? Fit { get; private set; }

    public int Taken => Estimator.Count;

    public void Measure(int count)
    {
        var patterns = Fit is null ? First(count) : probes.Next(new FittedLinks(own, [Fit]), count);
        foreach (var pattern in patterns)
        {
            Estimator.Add(new(pattern, own.Sample(pattern)));
        }

        if (Taken >= AdaptiveTraining.FirstReadings(own))
        {
            Fit = Estimator.Fit();
        }
    }

    /// <summary>
    /// The pair under which random patterns move the reading most. The table's opposite states may really be
    /// neighbours, but of any three states of a 2-bit or 3-bit board, two are a quarter turn apart or more.
    /// </summary>
    private static (PairBench Bench, Sample[] Trials) WidestPair(TrainingRun run, int receiver)
    {
        var table = run.Job.Surface.Table;
        var opposite = Enumerable.Range(2, table.Count - 2).MaxBy(state => (table[state] - table[0]).Power());
        byte[][] pairs =
        [
            [0, (byte)opposite],
            [0, 1],
            [1, (byte)opposite],
        ];
        byte[][] patterns =
        [
            .. Enumerable
                .Range(0, TrialPatterns)
                .Select(_ => StateTable.Ideal(1).RandomPattern(run.Surface.Map.Controls, run.Random)),
        ];
        return pairs
            .Select(pair => new PairBench(run, receiver, pair))
            .Select(bench => (bench, Trials: Array.ConvertAll(patterns, bench.Sample)))
            .MaxBy(tried => Spread(tried.Trials));
    }

    /// <summary>The summed distances between the readings, without the furthest, which may be an outlier.</summary>
    private static double Spread(Sample[] trials)
    {
        var values = Array.ConvertAll(trials, trial =>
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

    /// <summary>The training's bench as a 1-bit board with one receiver.</summary>
    private sealed class PairBench(TrainingRun run, int receiver, byte[] pair) : ITrainingBench
    {
        public void Plan(int readings) { }

        public void Checkpoint() => run.Checkpoint();

        public Reading Measure(byte[] states) => Sample(run.Surface.Map.Collapse(states)).Reading;

        public Sample Sample(byte[] controls) =>
            new(controls, run.Sample(Array.ConvertAll(controls, state => pair[state])).Part(receiver));
    }
}
