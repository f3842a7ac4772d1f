using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Estimation;

/// <summary>
/// Shares a fixed amount of work among the hypotheses of one fit. That gives many steps and starts while the problem is
/// small, which is also when it is hard. The work keeps a training within the "training" benchmark's time.
/// </summary>
internal sealed class FitSchedule
{
    // Multiply-adds for a fit between two rounds and for a thorough one, and what even the smallest step costs.
    private const double RoundWork = 1.5e8;
    private const double ThoroughWork = 2e9;
    private const double StepOverhead = 1e6;

    // Most waves show in the first readings, so a round's work falls after these. It grows beyond these controls.
    private const double EarlyReadings = 80;
    private const double ReferenceControls = 256;

    /// <summary>With this many readings per control the last fit is nearly right, and a step less will do.</summary>
    public const int AmpleReadingsPerControl = 5;

    // Whatever the work: the steps to converge from nothing, and the fewest and most from the last fit.
    private const int ColdSteps = 30;
    private static readonly (int Fewest, int Most) RoundSteps = (3, 40);
    private static readonly (int Fewest, int Most) ThoroughSteps = (6, 600);

    // A survivor takes in the new readings in a few steps, and a fresh start shows in a few whether it leads anywhere.
    private static readonly (int Fewest, int Most) UpdateSteps = (2, 4);
    private static readonly (int Round, int Thorough) TrialSteps = (4, 8);
    private static readonly (int Round, int Thorough) MostFinishingSteps = (6, 60);

    // The steps that must be available for each fresh start, for each hypothesis kept during the starts, for each kept
    // after them, and for each finishing step of a runner-up.
    private const int StepsPerStart = 10;
    private const int StepsPerCandidate = 8;
    private const int StepsPerSurvivor = 6;
    private const int StepsPerRunnerUpStep = 4;
    private const int MostStarts = 24;
    private const int MostHypotheses = 4;

    // With this many steps every round can afford fresh starts; otherwise the readings must first grow by this factor.
    private const int StepsForEveryRestart = 20;
    private const double GrowthForRestart = 1.3;

    /// <summary>With this many steps, a thorough fit tries fresh starts even against a settled hypothesis.</summary>
    private const int StepsToChallenge = 100;

    private readonly int steps;
    private readonly bool isCold;

    /// <param name="fittedBefore">The readings of the last fit. With under half of them, and not ample, this one starts cold.</param>
    public FitSchedule(Observations data, int fittedBefore, bool thorough)
    {
        IsThorough = thorough;
        var controls = data.Patterns.Controls;
        isCold = fittedBefore < Math.Min(data.Count / 2, AmpleReadingsPerControl * controls);
        var work = thorough
            ? ThoroughWork
            : RoundWork
                * Math.Min(1, EarlyReadings / data.Count)
                * Math.Sqrt(Math.Max(1, controls / ReferenceControls));
        var (fewest, most) = thorough ? ThoroughSteps : RoundSteps;
        fewest -= !thorough && data.Count > AmpleReadingsPerControl * controls ? 1 : 0;
        var stepCost = StepCost.Of(data.Count * data.RowsPerReading, controls) + StepOverhead;
        steps = (int)Math.Clamp(work / stepCost, isCold ? ColdSteps : fewest, most);
    }

    public bool IsThorough { get; }

    public bool ChallengesSettled => IsThorough && steps > StepsToChallenge;

    public double RestartGrowth => steps >= StepsForEveryRestart ? 1 : GrowthForRestart;

    public int Starts => Math.Clamp(steps / StepsPerStart, 1, MostStarts);

    public int StepsOfStart => IsThorough ? TrialSteps.Thorough : TrialSteps.Round;

    public int Candidates => Math.Clamp(steps / StepsPerCandidate, 2, MostHypotheses);

    public int Survivors => Math.Clamp(steps / StepsPerSurvivor, 1, MostHypotheses);

    /// <summary>The survivors share half of the steps.</summary>
    public int StepsToUpdate(int survivors) =>
        Math.Clamp(steps / (2 * survivors), UpdateSteps.Fewest, UpdateSteps.Most);

    /// <summary>Between rounds only the likeliest is finished.</summary>
    public int StepsToFinish(int rank) =>
        Math.Min(
            IsThorough ? MostFinishingSteps.Thorough : MostFinishingSteps.Round,
            rank == 0 ? steps - UpdateSteps.Fewest
                : IsThorough || isCold ? steps / StepsPerRunnerUpStep
                : 0
        );
}
