using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training.Delay;

/// <summary>What is known of one receiver's delay, and the tests that add to it.</summary>
internal sealed class ReceiverDelay(SurfaceModel surface, int index, ReceiverReading first)
{
    /// <summary>Holds of unequal length, so that no delay brings the readings back into step with the patterns.</summary>
    private static readonly int[] HoldLengths = [5, 6, 7];

    /// <summary>The readings that outvote an outlier.</summary>
    private const int OppositeReadings = 3;

    /// <summary>Further holds are spent only on a step of this many deviations of the noise.</summary>
    private const double PromisingDeviations = 2.5;

    private double scatterDb = double.PositiveInfinity;
    private double strongestTestedDb = double.PositiveInfinity;

    public static int FewestStepReadings => HoldLengths.Sum() + OppositeReadings + StepResponse.CodeReadings;

    public string Name => first.Name;

    /// <summary>One that is only read may lie where the surface does not reach.</summary>
    public bool IsWanted => first.Weight != 0;

    public LevelHistory History { get; private set; } = new();

    public Settling Settling { get; set; }

    public DelayState State { get; set; }

    /// <summary>In this check. After each that did not hold, the search begins with a longer wait.</summary>
    public int Findings { get; set; }

    /// <summary>The readings have passed no test under the present settling.</summary>
    public bool IsOpen { get; private set; } = true;

    /// <summary>The readings that the noise does not explain, once a step has shown how large that is.</summary>
    public IEnumerable<LevelEntry> Strays => History.Strays(scatterDb);

    /// <summary>The steps that have not passed, though the levels so far differ plainly.</summary>
    public int FailedSteps { get; private set; }

    /// <summary>A plainly stronger pattern has turned up since the last test.</summary>
    public bool HasRisen => History.Strongest.LevelDb >= strongestTestedDb + LevelHistory.PlainContrastDb;

    public void Reopen()
    {
        History = new();
        FailedSteps = 0;
        strongestTestedDb = double.PositiveInfinity;
        IsOpen = true;
    }

    public void Conclude(bool passed)
    {
        IsOpen = !passed;
        strongestTestedDb = History.Strongest.LevelDb;
        State =
            !Settling.IsNone ? DelayState.Late
            : passed ? DelayState.Fresh
            : DelayState.Unsure;
    }

    /// <summary>Holds the strongest and the weakest pattern in turn, until the readings after this settling tell.</summary>
    public DelayState TestStep(IRawBench bench, Settling settling, int mostReadings)
    {
        var strong = History.Strongest.States;
        var weak = History.Weakest.States;
        if (!History.HasPlainContrast)
        {
            // Beside a strong direct path, the opposite pattern lowers the level as far as this one raises it.
            var opposite = surface.Opposite(strong);
            mostReadings -= OppositeReadings;
            weak = Hold(opposite, OppositeReadings).Median() < History.MedianDb ? opposite : weak;
        }

        var step = new StepResponse(History.QuantumDb);
        mostReadings -= StepResponse.CodeReadings;
        for (var turn = 0; ; turn++)
        {
            var length = HoldLengths[turn % HoldLengths.Length];
            var isHopeless = step.Switches >= 2 && Math.Abs(step.StepDb) <= PromisingDeviations * step.NoiseDb;
            if (step.Verdict() is var verdict && (verdict != DelayState.Unsure || isHopeless || mostReadings < length))
            {
                scatterDb = step.ScatterDb;
                var isRefuted =
                    verdict == DelayState.Fresh && !step.FollowsCode(isStrong => Hold(isStrong ? strong : weak, 1)[0]);
                FailedSteps += History.HasPlainContrast && (isRefuted || verdict != DelayState.Fresh) ? 1 : 0;
                return isRefuted ? DelayState.Late : verdict;
            }

            mostReadings -= length;
            step.Add(Hold(step.IsStrongNext ? strong : weak, length));
        }

        double[] Hold(byte[] states, int count) =>
            Levels(bench, states, settling.Wait, settling.Discards + count)[settling.Discards..];
    }

    public Settling? Search(IRawBench bench, bool insists) =>
        new SettlingSearch(surface, History, (states, wait, count) => Levels(bench, states, wait, count)).Run(
            first: Findings,
            insists
        );

    private double[] Levels(IRawBench bench, byte[] states, TimeSpan wait, int count) =>
        [
            .. bench
                .Hold(states, wait, count)
                .Select(reading => Math.Max(-Limits.MaxLevelDb, reading.Part(index).LevelDb)),
        ];
}
