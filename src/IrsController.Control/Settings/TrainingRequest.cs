using IrsController.Learning.Training;

namespace IrsController.Control.Settings;

/// <summary>What one training does otherwise than the settings say.</summary>
/// <param name="Readings">The most that it may take. By default Training:Readings.</param>
/// <param name="ToleranceDb">It stops once it expects to be this near the best. By default Training:ToleranceDb.</param>
/// <param name="Seed">By default Training:Seed.</param>
/// <param name="Fresh">It begins from a random pattern, and knows nothing of the one in force.</param>
/// <param name="Log">Its readings are kept for GET /api/v1/train.</param>
public sealed record TrainingRequest(
    int? Readings = null,
    double? ToleranceDb = null,
    int? Seed = null,
    bool Fresh = false,
    bool Log = false
)
{
    public static TrainingRequest None { get; } = new();

    internal TrainingJob ApplyTo(TrainingJob job)
    {
        var settings = job.Settings with
        {
            Readings = Readings ?? job.Settings.Readings,
            ToleranceDb = ToleranceDb ?? job.Settings.ToleranceDb,
            Seed = Seed ?? job.Settings.Seed,
        };

        // The training draws from the seed itself, and must not draw this pattern again.
        var random = new Random(settings.Seed ^ int.MaxValue);
        return job with { Settings = settings, Earlier = Fresh ? job.Surface.RandomPattern(random) : job.Earlier };
    }
}
