using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Recording;
using IrsController.Settings;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Control;

internal enum Mode
{
    /// <summary>The boards have not answered yet.</summary>
    Starting,

    /// <summary>Each estimate gives a new pattern.</summary>
    Tracking,

    Training,

    /// <summary>The trained pattern is held, and the link is watched for a drop.</summary>
    Watching,

    /// <summary>A pattern set by hand is held until "resume".</summary>
    Manual,
}

/// <summary>What the loop last published. It is immutable, so a client never has to wait for the loop, nor the loop for a client.</summary>
/// <param name="Simulated">A board or the sounder is simulated.</param>
/// <param name="Link">Null unless it is known for the pattern that the surface holds.</param>
/// <param name="SettingsError">Why the settings file is not the one in force.</param>
internal sealed record DaemonStatus(
    DateTimeOffset Time,
    Mode Mode,
    bool Simulated,
    long Cycles,
    double? SolveMicroseconds,
    double? LatencyMicroseconds,
    SurfaceStatus Surface,
    SounderStatus Sounder,
    LinkReport? Link,
    TrainingStatus Training,
    RecordingStatus Recording,
    string? SettingsError,
    AppSettings Settings,
    [property: JsonIgnore] PatternReport? Pattern
)
{
    public static string ProgramVersion { get; } = typeof(DaemonStatus).Assembly.GetName().Version!.ToString(3);

    [JsonPropertyOrder(-1)]
    public string Version { get; } = ProgramVersion;

    /// <summary>Set by whoever reads this, since a hung loop publishes nothing.</summary>
    [JsonIgnore]
    public bool LoopIsStuck { get; init; }

    [JsonPropertyOrder(-1)]
    public bool Healthy => Problems.Count == 0;

    /// <summary>In general words, since the health check needs no token.</summary>
    [JsonPropertyOrder(-1)]
    public IReadOnlyList<string> Problems =>
        [
            .. new[]
            {
                LoopIsStuck ? "The control loop does not respond." : null,
                Surface.Confirmed ? null : "The surface has no confirmed pattern.",
                Sounder.State == SounderState.Failed ? "The sounder is failing." : null,
                Sounder is { State: SounderState.Waiting, Driver: not SounderDriver.Http }
                    ? "The sounder has delivered nothing yet."
                    : null,
                Training.LastError is null ? null : "The last training failed.",
            }.OfType<string>(),
        ];
}

/// <summary>The sizes are null until a board that supplies its own has answered.</summary>
/// <param name="StateValues">The reflection of an element in each state.</param>
/// <param name="Pitch">Null if it is given in millimetres but the frequency is not set.</param>
/// <param name="Incident">Where the wave comes from, as far as the last steering or the simulation's settings tell.</param>
internal sealed record SurfaceStatus(
    int? Elements,
    int? PhaseBits,
    int? Columns,
    bool Confirmed,
    IReadOnlyList<BoardStatus> Boards,
    long Faults,
    string? Fault,
    IEnumerable<StateValue> StateValues,
    Pitch? Pitch,
    Bearing? Incident
);

internal sealed record StateValue(double Magnitude, double PhaseDeg)
{
    public static IEnumerable<StateValue> Of(StateTable? table) =>
        Enumerable
            .Range(0, table?.Count ?? 0)
            .Select(state => new StateValue(table![state].Magnitude, double.RadiansToDegrees(table[state].Phase)));
}

internal sealed record Pitch(double ColumnWavelengths, double RowWavelengths)
{
    public static Pitch? Of(SurfaceModel? model, double? frequencyHz)
    {
        if (model is null || (model.ColumnPitchMm is not null && frequencyHz is null))
        {
            return null;
        }

        var (column, row) = Steering.PitchInWavelengths(model, frequencyHz);
        return new(column, row);
    }
}

internal enum SounderState
{
    Waiting,
    Working,
    Failed,
}

/// <param name="LastError">The latest fault, kept after the sounder has recovered.</param>
internal sealed record SounderStatus(
    SounderDriver Driver,
    Measures Measures,
    bool Simulated,
    SounderState State,
    string Identity,
    DateTimeOffset? LastDeliveryAt,
    long Readings,
    long RejectedEstimates,
    long DroppedFrames,
    string? LastError
);

/// <param name="Progress">Null unless a training is under way.</param>
/// <param name="Ended">Trainings that have given a result or an error.</param>
internal sealed record TrainingStatus(TrainingProgress? Progress, long Ended, TrainingReport? Last, string? LastError);

internal sealed record TrainingProgress(int Readings, int PlannedReadings, double? SecondsLeft);
