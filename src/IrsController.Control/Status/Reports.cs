using System.Text.Json.Serialization;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Text;

namespace IrsController.Control.Status;

/// <summary>A pattern that the boards have confirmed.</summary>
public sealed record PatternReport(int Elements, int PhaseBits, int Columns, byte[] States, DateTimeOffset ConfirmedAt)
{
    public string Hex => PatternText.ToHex(States, PhaseBits);
}

/// <summary>A newly chosen pattern that the boards have confirmed.</summary>
public sealed record CycleReport(
    int Elements,
    int PhaseBits,
    string Algorithm,
    byte[] States,
    [property: JsonIgnore] LinkReport Link,
    int? Sweeps,
    double SolveMicroseconds,
    double LatencyMicroseconds
)
{
    [JsonPropertyOrder(-1)]
    public long Cycle { get; init; }

    public bool Simulated { get; init; }

    public DateTimeOffset Time => Link.Time;

    public double? GainDb => Link.GainDb;

    public double? SpectralEfficiency => Link.SpectralEfficiency;

    public double? PowerDbm => Link.PowerDbm;

    public Figures? WithoutSurface => Link.WithoutSurface;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ReceiverFigures>? Receivers => Link.Receivers;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? GainBoundDb { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Readings => Training?.Readings;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TrainingReport? Training { get; init; }
}
