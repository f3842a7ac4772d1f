using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>Gives the learning's next round: the first patterns, then the survey's where it has some, or else probes.</summary>
/// <param name="limit">The count of readings at which the learning must stop.</param>
internal sealed class TrainingPatterns(TrainingRun run, SurfaceEstimator estimator, int limit)
{
    // Random patterns per bit that it takes to name a wave's slopes, in two thirds of the readings at most, the
    // delay's echo included. A response is two numbers.
    private const double RandomPowersPerBit = 3;
    private const double RandomResponsesPerBit = 1.5;
    private const double MostRandomShare = 2.0 / 3;

    /// <summary>On the smallest surface too, a wave's other unknowns take four bits.</summary>
    private const int OtherUnknownsControls = 16;

    // A round adds this share to the samples: little while a step of the fit costs under so many multiply-adds.
    private static readonly (double Cost, double Growth)[] Growths =
    [
        (5e7, 0.125),
        (3e8, 0.25),
        (double.MaxValue, 0.5),
    ];
    private const int ShortestRound = 2;

    /// <summary>A round takes all that is left, rather than leave less than half a round.</summary>
    private const double LongestRoundShare = 1.5;

    private readonly StateSurvey survey = new(run, estimator);

    /// <summary>It has a round without which the learning should not end.</summary>
    public bool OwesRound => survey.IsOwed;

    private int Left => limit - run.Taken;

    /// <summary>The bits that name a wave's slopes.</summary>
    public static double WaveBits(TrainingJob job) => Math.Log2(job.Surface.Map.Controls + OtherUnknownsControls);

    /// <summary>The readings before the first fit, where the budget allows them.</summary>
    public static double FirstReadings(TrainingRun run) =>
        WaveBits(run.Job) * (run.Receivers.Any(each => each.GivesPowers) ? RandomPowersPerBit : RandomResponsesPerBit);

    /// <summary>Patterns of the controls. Each is to be sampled before the next is asked for.</summary>
    /// <param name="links">Null before the first fit.</param>
    public IEnumerable<byte[]> NextRound(FittedLinks? links)
    {
        if (run.Centre is { } centre)
        {
            var count = links is null ? (int)FirstReadings(run) : RoundLength();
            return new Probes(run, limit).Near(centre, count);
        }

        if (links is null)
        {
            var first = (int)Math.Min(MostRandomShare * limit - Delay.Echo.Readings, FirstReadings(run));
            return FirstPatterns.For(run).Take(first - run.Taken);
        }

        var length = RoundLength();
        return survey.NextRound(length, Math.Min(Left, HadamardTraining.ReadingsBeforeDeciding(run)))
            ?? new Probes(run, limit).Next(links, length);
    }

    private int RoundLength()
    {
        var samples = run.Samples.Count;
        var cost = run.Receivers.Sum(each =>
            StepCost.Of(samples * (each.GivesPowers ? 1 : 2), run.Surface.Map.Controls)
        );
        var length = Math.Max(ShortestRound, (int)(Growths.First(each => cost < each.Cost).Growth * samples));
        length = Math.Min(length, HadamardTraining.ReadingsBeforeDeciding(run));
        return Left < LongestRoundShare * length ? Left : length;
    }
}
