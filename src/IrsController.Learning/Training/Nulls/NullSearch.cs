using IrsController.Beamforming;

namespace IrsController.Learning.Training.Nulls;

/// <summary>Deepens a null in rounds of measured flips. Learnt channels only help to choose them.</summary>
/// <param name="channels">Of each receiver, per control. Where none is to be raised, they may be null.</param>
internal sealed class NullSearch(TrainingRun run, Channel?[] channels, byte[] start)
{
    public const string Method = "MeasuredFlips";

    /// <summary>Readings of the null that was found. Noise scatters its level more than a beam's.</summary>
    public const int Repeats = 6;

    /// <summary>For the start's readings and the smallest round of powers.</summary>
    public const int FewestReadings = 24;

    // A round's flips. All 2^16 subsets can be tabulated at every try; fewer save readings where a round can be short.
    private const int MostFlips = 16;
    private const int QuickFlips = 12;
    private const int FewestFlips = 3;

    // After a round without gain the flips are 9 dB smaller, and after four such rounds they are large again.
    private const double StepShrinkage = 8;
    private const int StepSizes = 4;

    /// <summary>Readings per flip that a round keeps for its tries.</summary>
    private const double TriesPerFlip = 1;

    /// <summary>This many rounds in a row that gain less than the tolerance end the search.</summary>
    private const int MostIdleRounds = 3;

    private readonly FlipPicker picker = new(run, channels);
    private int rounds;
    private int idleRounds;

    /// <summary>The best pattern so far, per control.</summary>
    public byte[] Centre { get; private set; } = start;

    /// <param name="powers">What each receiver measures under the start.</param>
    /// <param name="spare">Readings to leave in the budget.</param>
    public void Deepen(double[] powers, int spare)
    {
        var usesEveryReading = run.Job.Settings.ToleranceDb == 0;
        while ((usesEveryReading || idleRounds < MostIdleRounds) && Round(spare, powers, quick: false) is { } round)
        {
            powers = round.Powers;
        }
    }

    /// <summary>False if too few readings are left for a round.</summary>
    public bool TryRound(int spare, double[] powers, bool quick) => Round(spare, powers, quick) is not null;

    private FlipRound? Round(int spare, double[] powers, bool quick)
    {
        var suppressed = run.Receivers.Where(receiver => receiver.Direction < 0).ToArray();
        var readingsPerFlip = FlipRound.ProbesPerFlip(run) + TriesPerFlip;
        var most = suppressed switch
        {
            [{ GivesPowers: false, Shape.Length: 1 }] => QuickFlips,
            [{ GivesPowers: true }] when quick || (rounds == 0 && run.Left < 2 * MostFlips * readingsPerFlip) =>
                QuickFlips,
            _ => MostFlips,
        };
        var affordable = (int)((run.Left - spare - FlipRound.CentreRepeats - 1) / readingsPerFlip);
        if (affordable < FewestFlips)
        {
            return null;
        }

        // Where flips of that size have just failed, what is left may be a floor, which hides a smaller remainder.
        var left = powers.Where((_, receiver) => run.Receivers[receiver].Direction < 0).Sum();
        var stepPower = left / 2 / Math.Pow(StepShrinkage, idleRounds % StepSizes);
        var flips = picker.Pick(Centre, Math.Min(Math.Min(most, affordable), Centre.Length), stepPower);
        SubsetForm?[] wanted =
        [
            .. run.Receivers.Select(
                (receiver, i) => receiver.Direction > 0 ? picker.PowerOf(i, Centre, flips, powers[i]) : null
            ),
        ];
        var round = new FlipRound(run, Centre, flips, wanted, spare);
        round.Run();
        rounds++;
        picker.Learn(Centre, flips, round.StepPowers);
        Centre = round.Best;
        idleRounds = round.GainDb > run.Job.Settings.ToleranceDb ? 0 : idleRounds + 1;
        return round;
    }
}
