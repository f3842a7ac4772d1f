using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>
/// Measures a proposal against the earlier pattern and the strongest that training saw. Readings go only where the
/// outcome is open, and a rival must win by more than the noise, since the proposal rests on every reading.
/// </summary>
internal sealed class Contest
{
    public const int MostReadings = 12;
    private const int Repeats = 4;

    /// <summary>
    /// A reading further than this from the others of its pattern, and than noise would take it, is an outlier.
    /// </summary>
    private const double AgreementDb = 3;

    private readonly TrainingRun run;
    private readonly Lesson lesson;
    private readonly List<Entry> rivals = [];

    public Contest(TrainingRun run, Lesson lesson)
    {
        this.run = run;
        this.lesson = lesson;
        var map = run.Job.Surface.Map;
        Proposal = new(lesson.Method, map.Expand(lesson.Proposal), lesson.PredictedDb, this);
        var earlier = run.MeasureEarlier();
        Earlier = Enter("EarlierPattern", run.Job.Earlier, lesson.ExpectedDb(earlier.Pattern));
        Earlier.Readings.Add(earlier.Reading);
        if (run.Strongest is { } strongest)
        {
            var entry = Enter("BestReading", map.Expand(strongest.Pattern), lesson.ExpectedDb(strongest.Pattern));
            if (entry != Proposal && entry != Earlier)
            {
                entry.Readings.Add(strongest.Reading);
            }
        }
    }

    public Entry Proposal { get; }

    public Entry Earlier { get; }

    public Entry Run()
    {
        var first = run.Readings;
        var last = Math.Min(run.Budget.Readings, first + MostReadings);
        run.Bench.Plan(Math.Min(last, first + Repeats + 1));
        for (var next = Proposal; next is not null && run.Readings < last; next = NextToMeasure())
        {
            next.Readings.Add(run.MeasureElements(next.States));
        }

        if (!run.Job.PowerOnly && Proposal != Earlier && Proposal.Readings.Count >= Repeats)
        {
            PhaseCheck.RequireComparable(Proposal.Readings);
        }

        return Leader();
    }

    public IEnumerable<string> Notes(Entry winner)
    {
        if (winner != Proposal)
        {
            var rival = winner == Earlier ? "The earlier pattern" : "One of the training patterns";
            yield return $"{rival} measured better than the one that {lesson.Method} proposed, and was kept.";
        }
    }

    private Entry Enter(string name, byte[] states, double? expectedDb)
    {
        if (rivals.Prepend(Proposal).FirstOrDefault(entry => entry.States.AsSpan().SequenceEqual(states)) is { } same)
        {
            return same;
        }

        rivals.Add(new(name, states, expectedDb, this));
        return rivals[^1];
    }

    private Entry Leader() =>
        rivals.Where(rival => LeadDb(rival) > 2 * DoubtDb(rival)).MaxBy(rival => rival.MeritDb) ?? Proposal;

    private double LeadDb(Entry rival) => rival.MeritDb - Proposal.MeritDb;

    private double DoubtDb(Entry rival) =>
        lesson.NoiseDb * Math.Sqrt(1.0 / rival.Readings.Count + 1.0 / Proposal.Readings.Count);

    private Entry? NextToMeasure()
    {
        var open = rivals.Where(rival => LeadDb(rival) > DoubtDb(rival)).Prepend(Proposal);
        return open.Where(entry => entry.Readings.Count < Repeats).MinBy(entry => entry.Readings.Count)
            ?? (
                Earlier.Readings.Count < 2 || Earlier.Agreeing.Length < Math.Min(2, Earlier.Readings.Count)
                    ? Earlier
                    : null
            )
            ?? (run.Job.Settings.ToleranceDb == 0 ? Leader() : null);
    }

    /// <param name="expectedDb">Settles which readings to believe when they disagree.</param>
    internal sealed class Entry(string name, byte[] states, double? expectedDb, Contest contest)
    {
        public string Name => name;

        public byte[] States => states;

        public List<Reading> Readings { get; } = [];

        public double LevelDb => Decibels.FromPower(Agreeing.Average(reading => Decibels.ToPower(reading.LevelDb)));

        public double? SpectralEfficiency =>
            Readings[0].Response is null ? null : Agreeing.Average(contest.run.Job.Goal.Rate);

        /// <summary>The level, or for a wide response the level at which equal streams would have its rate.</summary>
        public double MeritDb =>
            Readings[0].Shape is { Length: > 1 } shape
                ? Decibels.FromPower(
                    double.Exp2M1(SpectralEfficiency!.Value / Math.Min(shape.RxAntennas, shape.TxAntennas))
                )
                : LevelDb;

        public Reading[] Agreeing
        {
            get
            {
                var levelsDb = Readings.Select(reading => reading.LevelDb).ToArray();
                var middleDb = (expectedDb is { } vote ? levelsDb.Append(vote) : levelsDb).Median();
                var anchorDb = levelsDb.MinBy(levelDb => Math.Abs(levelDb - middleDb));
                var reachDb = AgreementDb + 4 * contest.lesson.NoiseDb;
                return [.. Readings.Where(reading => Math.Abs(reading.LevelDb - anchorDb) <= reachDb)];
            }
        }
    }
}
