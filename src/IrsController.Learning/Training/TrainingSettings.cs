using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace IrsController.Learning.Training;

public sealed record TrainingSettings
{
    /// <summary>Keeps a sounder that answers at once, as the simulation does, from taking a whole core.</summary>
    public const int ShortestIntervalMs = 1;

    public const int FewestReadings = 16;
    public const int MostReadings = 200_000;
    public const double LargestToleranceDb = 100;

    private readonly int? watchIntervalMs;

    [Description("Train without being asked. If false, the surface is left alone until 'irsctl train'.")]
    public bool AtStart { get; init; } = true;

    [
        Description("The most readings in one training. The default depends on the surface."),
        Range(FewestReadings, MostReadings)
    ]
    public int? Readings { get; init; }

    [
        Description("Training stops once it expects to be this near the best pattern. 0 uses every reading."),
        Range(0.0, LargestToleranceDb)
    ]
    public double ToleranceDb { get; init; } = 0.25;

    [
        Description(
            "The least wait between a confirmed pattern and its reading. The daemon adds what the instrument needs."
        ),
        Range(0, 60_000)
    ]
    public int SettleMs { get; init; }

    [Description("Check whether readings lag behind the patterns, and wait or discard readings as needed.")]
    public bool CheckDelay { get; init; } = true;

    [
        Description("The time between readings outside a training. Follow waits only if you set this."),
        Range(10, 3_600_000)
    ]
    public int WatchIntervalMs
    {
        get => watchIntervalMs ?? 1000;
        init => watchIntervalMs = value;
    }

    [JsonIgnore]
    public int FollowIntervalMs => watchIntervalMs ?? ShortestIntervalMs;

    [Description("Train again when the level stays this far below or above what training measured."), Range(0.1, 200.0)]
    public double RetrainDropDb { get; init; } = 3;

    [Description("How many readings in a row must show that drop."), Range(1, 100_000)]
    public int RetrainDropReadings { get; init; } = 5;

    [Description("Train again this long after the last training. By default never."), Range(0.1, 1e7)]
    public double? RetrainEverySeconds { get; init; }

    [Description("After training, follow a moving receiver by trying small changes.")]
    public bool Follow { get; init; }

    [Description("Seeds the training patterns.")]
    public int Seed { get; init; } = 1;
}
