using IrsController.Beamforming;
using IrsController.Learning.Estimation;

namespace IrsController.Learning.Training;

/// <summary>How many readings a training may take, and how many of them can be fitted.</summary>
public sealed class TrainingBudget
{
    private const int PowersPerControl = 8;
    private const int FewestDefaultPowers = 256;
    private const int MostDefaultReadings = 4096;
    private const int FewestDefaultResponses = 128;

    /// <summary>Beyond the orthogonal patterns, for checks and the contest.</summary>
    private const int SpareResponses = 36;

    /// <exception cref="InputException">The settings demand more readings than can be fitted.</exception>
    public TrainingBudget(SurfaceModel surface, TrainingSettings settings, bool powerOnly)
    {
        var controls = surface.Map.Controls;
        MostFitted = ChannelEstimator.MostReadings(controls, powerOnly);
        if (powerOnly && settings.ToleranceDb == 0 && settings.Readings > MostFitted)
        {
            throw new InputException(
                $"Training:ToleranceDb 0 asks for all {settings.Readings} readings, but at most {MostFitted} powers "
                    + $"of {controls} controls can be fitted in reasonable time and memory. Lower Training:Readings, "
                    + "set a tolerance, or switch elements together with Surface:Group."
            );
        }

        var orthogonal = Math.Min(MostDefaultReadings, HadamardDesign.PatternsFor(controls));
        Readings = powerOnly
            ? Math.Min(
                MostFitted,
                settings.Readings ?? Math.Clamp(PowersPerControl * controls, FewestDefaultPowers, MostDefaultReadings)
            )
            : settings.Readings
                ?? Math.Max(FewestDefaultResponses, orthogonal + SpareResponses)
                    + (orthogonal > MostFitted ? LookForWaves : 0);
        ForContest = Math.Clamp(Readings / 32, 1, Contest.MostReadings);
    }

    /// <summary>The responses that a surface too large to fit gets to show waves, before it is swept.</summary>
    public static int LookForWaves => 256;

    public int Readings { get; }

    public int MostFitted { get; }

    /// <summary>Kept back for measuring the proposal against its rivals.</summary>
    public int ForContest { get; }

    public int ForLearning => Readings - ForContest;
}
