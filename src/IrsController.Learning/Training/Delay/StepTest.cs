using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Delay;

/// <summary>Holds a strong and a weak pattern in turn, until the readings after a settling tell whether they lag.</summary>
internal static class StepTest
{
    public const int MostReadings = 64;

    /// <summary>The readings that outvote an outlier.</summary>
    private const int OppositeReadings = 3;

    /// <summary>Further holds are spent only on a step of this many deviations of the noise.</summary>
    private const double PromisingDeviations = 2.5;

    /// <summary>Holds of unequal length, so that no delay brings the readings back into step with the patterns.</summary>
    private static readonly int[] HoldLengths = [5, 6, 7];

    public static int FewestReadings => HoldLengths.Sum() + OppositeReadings + StepResponse.CodeReadings;

    /// <param name="pair">Null for the extremes of the receiver's history.</param>
    public static DelayState Run(
        ReceiverEvidence receiver,
        IRawBench bench,
        SurfaceModel surface,
        Settling settling,
        int mostReadings,
        PatternPair? pair = null
    )
    {
        var history = receiver.History;
        var (strong, _, weak, _) = pair ?? history.Extremes;
        if (pair is null && !history.HasPlainContrast)
        {
            // Beside a strong direct path, the opposite pattern lowers the level as far as this one raises it.
            var opposite = surface.Opposite(strong);
            mostReadings -= OppositeReadings;
            weak = Hold(opposite, OppositeReadings).Median() < history.MedianDb ? opposite : weak;
        }

        var step = new StepResponse(history.QuantumDb);
        mostReadings -= StepResponse.CodeReadings;
        for (var turn = 0; ; turn++)
        {
            var length = HoldLengths[turn % HoldLengths.Length];
            var isHopeless = step.Switches >= 2 && Math.Abs(step.StepDb) <= PromisingDeviations * step.NoiseDb;
            if (step.Verdict() is var verdict && (verdict != DelayState.Unsure || isHopeless || mostReadings < length))
            {
                receiver.ScatterDb = step.ScatterDb;
                if (verdict == DelayState.Fresh && step.FollowsCode(isStrong => Hold(isStrong ? strong : weak, 1)[0]))
                {
                    receiver.Pair = new(strong, step.StrongDb, weak, step.StrongDb - step.StepDb);
                    return verdict;
                }

                receiver.FailedSteps += history.HasPlainContrast ? 1 : 0;
                return verdict == DelayState.Fresh ? DelayState.Late : verdict;
            }

            mostReadings -= length;
            step.Add(Hold(step.IsStrongNext ? strong : weak, length));
        }

        double[] Hold(byte[] states, int count) => receiver.Levels(bench, states, settling, count);
    }
}
