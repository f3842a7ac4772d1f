using System.Numerics;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Training;
using IrsController.IO.Text;
using IrsController.Settings;

namespace IrsController.Control;

/// <summary>A pattern that the boards have confirmed.</summary>
internal sealed record PatternReport(
    int Elements,
    int PhaseBits,
    int Columns,
    byte[] States,
    DateTimeOffset ConfirmedAt
)
{
    public string Hex => PatternText.ToHex(States, PhaseBits);
}

internal sealed record Figures(double GainDb, double SpectralEfficiency)
{
    public static Figures Of(
        ReadOnlySpan<Complex> response,
        LinkShape shape,
        double snrDb,
        PowerAllocation allocation
    ) => new(LinkFigures.GainDb(response, shape), LinkFigures.SpectralEfficiency(response, shape, snrDb, allocation));
}

/// <summary>The link under one confirmed pattern.</summary>
/// <param name="Measured">True for a reading; false for what an estimate predicts.</param>
/// <param name="WithoutSurface">Only an estimate tells this: a reading cannot part the direct path from the panel's own reflection.</param>
internal sealed record LinkReport(
    DateTimeOffset Time,
    bool Measured,
    double? GainDb,
    double? SpectralEfficiency,
    double? PowerDbm,
    Figures? WithoutSurface
)
{
    public static LinkReport Predicted(
        DateTimeOffset time,
        Channel channel,
        byte[] states,
        StateTable table,
        AppSettings settings
    )
    {
        var (snrDb, allocation) = (settings.Link.SnrDb, settings.Solver.PowerAllocation);
        var figures = Figures.Of(channel.Response(states, table), channel.Shape, snrDb, allocation);
        return new(
            time,
            false,
            figures.GainDb,
            figures.SpectralEfficiency,
            null,
            Figures.Of(channel.Direct, channel.Shape, snrDb, allocation)
        );
    }

    /// <param name="spectralEfficiency">Null for a power.</param>
    public static LinkReport OfLevel(DateTimeOffset time, double levelDb, double? spectralEfficiency) =>
        spectralEfficiency is null
            ? new(time, true, null, null, levelDb, null)
            : new(time, true, levelDb, spectralEfficiency, null, null);
}

/// <summary>A newly chosen pattern that the boards have confirmed.</summary>
internal sealed record CycleReport(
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
    public double? GainBoundDb { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Readings => Training?.Readings;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TrainingReport? Training { get; init; }
}

/// <summary>A <see cref="TrainingResult"/> without its pattern. Levels are in <paramref name="Unit"/>: dBm of power, or dB of gain.</summary>
internal sealed record TrainingReport(
    string Method,
    int Readings,
    int Controls,
    double Seconds,
    string Unit,
    double? PredictedDb,
    double ProposedDb,
    double EarlierDb,
    double MeasuredDb,
    double? HeldOutErrorDb,
    bool KeptEarlier,
    IReadOnlyList<string> Notes
)
{
    public string Summary() =>
        $"{Method} over {Readings} readings in {Seconds:F1} s: {EarlierDb:F2} {Unit} before, {(PredictedDb is null ? "" : $"{PredictedDb:F2} predicted, ")}"
        + $"{ProposedDb:F2} measured for the proposal, {MeasuredDb:F2} now.{string.Concat(Notes.Select(note => $" {note}"))}";
}

internal enum ReadingPurpose
{
    Training,
    Request,
    Watch,
}

/// <summary>A reading taken while the boards held <paramref name="States"/>, as they confirmed before and after it.</summary>
internal sealed record ReadingReport(
    DateTimeOffset Time,
    ReadingPurpose Purpose,
    int PhaseBits,
    byte[] States,
    [property: JsonIgnore] Reading Reading,
    bool Simulated
)
{
    public int Elements => States.Length;

    public double? PowerDbm => Reading.Response is null ? Reading.LevelDb : null;

    public double? GainDb => Reading.Response is null ? null : Reading.LevelDb;

    /// <summary>Of the response, indexed [subcarrier][rx][tx].</summary>
    public IEnumerable<double>? Re => Reading.Response?.Select(value => value.Real);

    public IEnumerable<double>? Im => Reading.Response?.Select(value => value.Imaginary);
}
