using System.Reflection;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Control.Settings;
using IrsController.Sounders;
using IrsController.Sounders.Receivers;
using IrsController.Surfaces;

namespace IrsController.Control.Status;

/// <summary>
/// What the loop last published. It is immutable, so a client never has to wait for the loop, nor the loop for a
/// client.
/// </summary>
/// <param name="Simulated">A board or the sounder is simulated.</param>
/// <param name="Link">Null unless it is known for the pattern that the surface holds.</param>
/// <param name="SettingsError">Why the settings file is not the one in force.</param>
public sealed record DaemonStatus(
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
    public static string ProgramVersion { get; } =
        Assembly.GetEntryAssembly()?.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion
        ?? "";

    [JsonPropertyOrder(-1)]
    public string Version { get; } = ProgramVersion;

    /// <summary>The solver, or the training's method, that chose the last pattern.</summary>
    public string? Algorithm { get; init; }

    /// <summary>The latest reading outside training. Its pattern may be gone, as a probe of Following is.</summary>
    public LinkReport? LastReading { get; init; }

    /// <summary>
    /// What to show a person as present: nothing from before an outage. While following, the probes change too fast
    /// for the link to be known.
    /// </summary>
    [JsonIgnore]
    public LinkReport? ShownLink =>
        Sounder.State == SounderState.Failed || LoopIsStuck ? null
        : Mode == Mode.Following && Surface.Confirmed ? Link ?? LastReading
        : Link;

    /// <summary>Since <see cref="Time"/>, which stands still while the loop waits for a board.</summary>
    public double AgeSeconds { get; init; }

    /// <summary>Nobody has set the board, and it cannot tell what it holds. That is no fault.</summary>
    public bool AwaitsPattern { get; init; }

    /// <summary>Changes with the settings that bear on a reading.</summary>
    public string? Setup { get; init; }

    /// <summary>Why the pattern cannot be saved.</summary>
    public string? StateError { get; init; }

    /// <summary>A client's reading or calibration is under way, so that client has reason to wait on.</summary>
    public bool Busy { get; init; }

    public CalibrationStatus Calibration { get; init; } = new(null, null);

    /// <summary>Why the last training or calibration saw no effect of the surface.</summary>
    public BenchFault? BenchFault { get; init; }

    public OutputStatus Output { get; init; } = new(0, 0, null);

    [JsonIgnore]
    public KnownChannel? Channel { get; init; }

    /// <summary>
    /// When the channel that GET /api/v1/channel gives was estimated or learnt. Null while there is none.
    /// </summary>
    public DateTimeOffset? ChannelTime => Channel?.Time;

    /// <summary>Set by whoever reads this, since a hung loop publishes nothing.</summary>
    public bool LoopIsStuck { get; init; }

    [JsonPropertyOrder(-1)]
    public bool Healthy => Problems.Count == 0;

    /// <summary>In general words, since the health check needs no token.</summary>
    [JsonPropertyOrder(-1)]
    public IReadOnlyList<string> Problems =>
        [
            .. OtherProblems,
            .. new[]
            {
                Surface.Confirmed || (AwaitsPattern && Surface.Fault is null)
                    ? null
                    : "The surface has no confirmed pattern.",
                Sounder.State == SounderState.Failed ? "The sounder is failing." : null,
                Sounder is { State: SounderState.Waiting, Driver: not SounderDriver.Http }
                    ? "The sounder has delivered nothing yet."
                    : null,
                StateError is null ? null : "The pattern cannot be saved, so a restart would lose it.",
            }.OfType<string>(),
        ];

    /// <summary>Those of the problems that no device's own error describes.</summary>
    public IReadOnlyList<string> OtherProblems =>
        [
            .. new[]
            {
                LoopIsStuck ? "The control loop does not respond." : null,
                BenchFault is { } fault ? CalibrationText.Of(fault) : null,
                Training.LastError is null ? null : "The last training failed.",
            }.OfType<string>(),
        ];
}

/// <summary>The sizes are null until a board that supplies its own has answered.</summary>
/// <param name="StateValues">The reflection of an element in each state.</param>
/// <param name="Pitch">Null if it is given in millimetres but the frequency is not set.</param>
/// <param name="Incident">
/// Where the wave comes from, as far as the last steering or the settings tell.
/// </param>
public sealed record SurfaceStatus(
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
)
{
    /// <summary>
    /// The wave under which to draw the present pattern: the one it was steered for, else the transmitter's. A simulated
    /// room tells that, though not to the daemon's choices. Null if it is unknown.
    /// </summary>
    public Bearing? Wave { get; init; }
}

public sealed record StateValue(double Magnitude, double PhaseDeg)
{
    public static IEnumerable<StateValue> Of(StateTable? table) =>
        Enumerable
            .Range(0, table?.Count ?? 0)
            .Select(state => new StateValue(table![state].Magnitude, double.RadiansToDegrees(table[state].Phase)));
}

public sealed record Pitch(double ColumnWavelengths, double RowWavelengths)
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

public enum SounderState
{
    Waiting,
    Working,
    Failed,

    /// <summary>Sounder:Driver is None, which is no fault.</summary>
    Absent,
}

/// <param name="LastError">The latest fault, kept after the sounder has recovered.</param>
public sealed record SounderStatus(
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
)
{
    /// <summary>Why whatever needs a measurement is refused with the driver None.</summary>
    public const string NoneRefusal =
        "Sounder:Driver is None, so nothing can be measured, and patterns are set by hand only. "
        + "To measure, set Sounder:Driver to your receiver's driver, or to Simulated for a trial.";

    /// <summary>What is worth knowing but no fault, such as traffic that is ignored.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Null with Training:CheckDelay off, and for a sounder that takes no readings.</summary>
    public DelayReport? Delay { get; init; }

    /// <summary>Empty unless Sounder:Receivers is set.</summary>
    public IReadOnlyList<ReceiverStatus> Receivers { get; init; } = [];
}

/// <param name="DroppedLines">Of standard output, whose reader or disk did not keep up.</param>
/// <param name="Error">Why standard output cannot be written.</param>
public sealed record OutputStatus(long DroppedLines, long DroppedLogLines, string? Error);
