using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Training.Nulls;

/// <summary>
/// Measures what a few flips do about one pattern, then tries the subsets of them that should cancel best. Sixteen
/// flips give 65,536 subsets, of which some come far nearer to a null than any single flip.
/// </summary>
internal sealed class FlipRound
{
    /// <summary>Every subset is judged against the centre, so that is read twice.</summary>
    public const int CentreRepeats = 2;

    /// <summary>The subsets that cancel best have a few flips, and more would stray from the null.</summary>
    private const int MostFlipsInProbe = 4;

    // Readings per flip before the first try. A flip has two unknowns; a response gives both, a power under one.
    private const double PowersPerFlip = 3.5;
    private const double ResponsesPerFlip = 1.5;

    /// <summary>Tries in a row that may fail before the models are fitted afresh, and before the round ends.</summary>
    private const int MissesBeforeRefit = 4;
    private const int MostMisses = 10;

    private readonly TrainingRun run;
    private readonly byte[] centre;
    private readonly Flip[] flips;
    private readonly int spare;
    private readonly IFlipModel?[] models;
    private readonly SubsetForm?[] forms;
    private readonly Dictionary<int, List<Reading>> readings = [];
    private int leader;

    /// <param name="wanted">For each receiver that is to be raised, what its channel says of the subsets.</param>
    /// <param name="spare">Readings to leave in the budget.</param>
    public FlipRound(TrainingRun run, byte[] centre, Flip[] flips, SubsetForm?[] wanted, int spare)
    {
        this.run = run;
        this.centre = centre;
        this.flips = flips;
        this.spare = spare;
        forms = wanted;
        models =
        [
            .. run.Receivers.Select<TrainedReceiver, IFlipModel?>(receiver =>
                receiver.Direction >= 0 ? null
                : receiver.GivesPowers ? new PowerFlipModel(flips.Length, run.Random, run.Checkpoint)
                : new ResponseFlipModel(flips.Length)
            ),
        ];
    }

    public byte[] Best => PatternOf(leader);

    /// <summary>Of each receiver under <see cref="Best"/>; 0 for one that does not count.</summary>
    public double[] Powers => PowersOf(leader);

    public double GainDb => MeritDb(PowersOf(leader)) - MeritDb(PowersOf(0));

    /// <summary>The squared size of each flip, summed over the suppressed receivers.</summary>
    public double[] StepPowers => [.. flips.Select((_, flip) => models.Sum(model => model?.StepPower(flip) ?? 0))];

    private bool CanMeasure => run.Left > spare;

    public static double ProbesPerFlip(TrainingRun run) =>
        run.Receivers.Any(receiver => receiver.Direction < 0 && receiver.GivesPowers)
            ? PowersPerFlip
            : ResponsesPerFlip;

    public void Run()
    {
        Explore();
        Fit(afresh: true);
        ChooseLeader();
        var misses = 0;
        for (var tries = 0; tries < 2 * flips.Length && misses < MostMisses && run.Left > spare + 1; tries++)
        {
            if (MostPromising() is not { } subset)
            {
                return;
            }

            var before = leader;
            Measure(subset);
            Fit(afresh: misses % MissesBeforeRefit == MissesBeforeRefit - 1);
            ChooseLeader();
            misses = leader == before ? misses + 1 : 0;
        }
    }

    private void Explore()
    {
        for (var repeat = 0; repeat < CentreRepeats; repeat++)
        {
            Measure(0);
        }

        for (var flip = 0; flip < flips.Length; flip++)
        {
            Measure(1 << flip);
        }

        // The flips take turns, so that each is seen in several companies.
        var turns = new Queue<int>();
        for (var probe = flips.Length; probe < ProbesPerFlip(run) * flips.Length && CanMeasure; probe++)
        {
            var subset = 0;
            for (var count = run.Random.Next(2, MostFlipsInProbe + 1); count > 0; count--)
            {
                turns =
                    turns.Count > 0 ? turns : new(Enumerable.Range(0, flips.Length).OrderBy(_ => run.Random.Next()));
                subset |= 1 << turns.Dequeue();
            }

            Measure(subset);
        }
    }

    /// <summary>
    /// A subset leads only once a second reading agrees, since a dip in the signal looks like a null.
    /// </summary>
    private void ChooseLeader()
    {
        while (true)
        {
            // The centre's claim is settled first, or one burst would hand its place to any other subset.
            var eligible = readings.Keys.Where(subset => CanMeasure || subset == 0 || IsConfirmed(subset));
            leader = CanMeasure && !IsConfirmed(0) ? 0 : eligible.MaxBy(subset => MeritDb(PowersOf(subset)));
            if (IsConfirmed(leader) || !CanMeasure)
            {
                return;
            }

            Measure(leader);
            Fit(afresh: false);
        }
    }

    private bool IsConfirmed(int subset) =>
        readings[subset] switch
        {
            [_] => false,
            [var first, var second] => first
                .Parts()
                .Zip(second.Parts(), (a, b) => Math.Abs(a.Reading.LevelDb - b.Reading.LevelDb))
                .All(differenceDb => differenceDb <= OutlierRule.AgreementDb),
            _ => true,
        };

    private int? MostPromising()
    {
        var scratch = new double[1 << flips.Length];
        var merits = new double[scratch.Length];
        var powers = new double[scratch.Length];
        foreach (var (form, receiver) in forms.Zip(run.Receivers).Where(each => each.First is not null))
        {
            run.Checkpoint();
            form!.Tabulate(powers, scratch);
            var noise = Decibels.ToPower(receiver.NoiseDb);
            for (var subset = 0; subset < merits.Length; subset++)
            {
                merits[subset] += MeritOf(receiver, Math.Abs(powers[subset]), noise);
            }
        }

        int? best = null;
        for (var subset = 0; subset < merits.Length; subset++)
        {
            best =
                (best is null || merits[subset] > merits[best.Value]) && !readings.ContainsKey(subset) ? subset : best;
        }

        return best;
    }

    /// <summary>One receiver's part of the objective, taking its power as one stream.</summary>
    private double MeritOf(TrainedReceiver receiver, double power, double noise) =>
        run.Goal.Objective == Objective.Minimise ? -power : receiver.Weight * Math.Log(noise + power);

    private double MeritDb(double[] powers)
    {
        var sum = run
            .Receivers.Select((receiver, i) => MeritOf(receiver, powers[i], Decibels.ToPower(receiver.NoiseDb)))
            .Sum();
        return run.Goal.Objective == Objective.Minimise
            ? -Decibels.FromPower(-sum)
            : Decibels.FromPower(Math.E) * sum / -run.Receivers.Min(receiver => receiver.Weight);
    }

    private double[] PowersOf(int subset) =>
        [.. models.Zip(forms, (model, form) => model?.MeasuredPower(subset) ?? form?.Of(subset) ?? 0)];

    private void Fit(bool afresh)
    {
        for (var receiver = 0; receiver < models.Length; receiver++)
        {
            run.Checkpoint();
            forms[receiver] = models[receiver]?.Fit(leader, afresh) ?? forms[receiver];
        }
    }

    private void Measure(int subset)
    {
        var reading = run.Measure(run.Surface.Map.Expand(PatternOf(subset)));
        readings[subset] = [.. readings.GetValueOrDefault(subset) ?? [], reading];
        foreach (var (model, part) in models.Zip(reading.Parts()))
        {
            model?.Add(subset, part.Reading);
        }
    }

    private byte[] PatternOf(int subset)
    {
        var pattern = centre.ToArray();
        foreach (var flip in flips.Where((_, index) => (subset >> index & 1) == 1))
        {
            foreach (var (control, state) in flip.Controls.Zip(flip.States))
            {
                pattern[control] = state;
            }
        }

        return pattern;
    }
}
