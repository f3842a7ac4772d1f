namespace IrsController.Beamforming.Training;

/// <summary>What both kinds of training share: counting readings, grouping to fit the budget, and the final contest by measurement.</summary>
internal sealed class TrainingRun(TrainingJob job, ITrainingBench bench)
{
    private readonly List<string> notes = [];
    private LinkShape? shape;
    private int readings;

    public ControlMap Map { get; private set; } = job.Surface.Map;

    public Random Random { get; } = new(job.Settings.Seed);

    /// <summary>Readings averaged per pattern in the final contest.</summary>
    public int ContestRepeats { get; } = job.Settings.Readings < 128 ? 2 : 4;

    public void Note(string note) => notes.Add(note);

    public void GroupInto(int maxControls, string remedy)
    {
        if (Map.Controls > maxControls)
        {
            Note(
                $"The readings allowed cannot resolve {Map.Controls} controls, so neighbours were grouped into {maxControls}. {remedy}"
            );
            Map = Grouping.Coarsen(job.Surface, maxControls);
        }
    }

    public Reading MeasureControls(byte[] controls) => Measure(Map.Expand(controls));

    /// <summary>Measures the earlier pattern, the proposals and the strongest pattern seen on the way, and settles on the best.</summary>
    public TrainingResult Contest(IEnumerable<Proposal> proposals, byte[]? strongestSeen = null)
    {
        var earlier = Measured(job.Earlier);
        var (proposal, proposed) = proposals
            .Select(proposal => (proposal, Score: Measured(Map.Expand(proposal.Controls))))
            .MaxBy(entry => entry.Score.Merit);
        var best = (
            (Score[])[proposed, earlier, strongestSeen is null ? proposed : Measured(Map.Expand(strongestSeen))]
        ).MaxBy(score => score.Merit)!;
        if (best != proposed)
        {
            Note(
                $"{(best == earlier ? "The earlier pattern" : "One of the training patterns")} measured better than the proposed one, and was kept."
            );
        }

        return new TrainingResult(
            best.States,
            proposal.Method,
            Algorithm: null,
            readings,
            Map.Controls,
            proposal.PredictedDb,
            proposed.LevelDb,
            earlier.LevelDb,
            best.LevelDb,
            best.SpectralEfficiency,
            HeldOutErrorDb: null,
            KeptEarlier: best == earlier && best != proposed,
            notes
        );
    }

    private Score Measured(byte[] states)
    {
        var repeats = Enumerable.Range(0, ContestRepeats).Select(_ => Measure(states)).ToArray();
        return new(
            states,
            Decibels.FromPower(repeats.Average(reading => Decibels.ToPower(reading.LevelDb))),
            repeats.Average(reading => reading.SpectralEfficiency(job.SnrDb, job.Solver.PowerAllocation))
        );
    }

    private Reading Measure(byte[] states)
    {
        var reading = bench.Measure(states);
        readings++;
        shape ??= reading.Shape;
        return reading.Shape == shape
            ? reading
            : throw new InputException(
                $"The readings changed from {shape} to {reading.Shape} in mid-training. Keep the sounder's set-up fixed, then train again."
            );
    }

    private sealed record Score(byte[] States, double LevelDb, double? SpectralEfficiency)
    {
        public double Merit => SpectralEfficiency ?? LevelDb;
    }
}

internal sealed record Proposal(byte[] Controls, string Method, double? PredictedDb);
