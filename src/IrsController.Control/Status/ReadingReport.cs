using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;

namespace IrsController.Control.Status;

public enum ReadingPurpose
{
    Training,
    Request,
    Watch,
    Follow,
}

/// <summary>The numbers of a whole reading, or of one receiver's.</summary>
public abstract record ReadingValues([property: JsonIgnore] Reading Reading)
{
    public double? PowerDbm => Reading.Parts().All(part => part.Reading.Response is null) ? Reading.LevelDb : null;

    public double? GainDb => Reading.Parts().All(part => part.Reading.Response is not null) ? Reading.LevelDb : null;

    /// <summary>Of the response, indexed [subcarrier][rx][tx].</summary>
    public IEnumerable<double>? Re => Reading.Response?.Select(value => value.Real);

    public IEnumerable<double>? Im => Reading.Response?.Select(value => value.Imaginary);

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LinkShapeReport? Shape =>
        Reading is { Response: not null, Shape: var (rx, tx, subcarriers) } ? new(rx, tx, subcarriers) : null;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? FrequencyHz => Reading.FrequencyHz;
}

/// <summary>
/// A reading taken while the boards held <paramref name="States"/>, as they confirmed before and after it.
/// </summary>
public sealed record ReadingReport(
    DateTimeOffset Time,
    ReadingPurpose Purpose,
    int PhaseBits,
    byte[] States,
    Reading Reading,
    bool Simulated,
    [property: JsonIgnore] Goal Goal
) : ReadingValues(Reading)
{
    public int Elements => States.Length;

    /// <summary>For a client: what is known of the instrument's delay.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull), JsonPropertyOrder(2)]
    public DelayReport? Delay { get; init; }

    /// <summary>For a client: the status's Setup when the reading was taken.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull), JsonPropertyOrder(2)]
    public string? Setup { get; init; }

    /// <summary>For a client: how many of the latest readings, with this one, no test of the delay has proven yet.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull), JsonPropertyOrder(2)]
    public int? Unproven { get; init; }

    /// <summary>For a client: what Solver:Objective makes of it, where higher is better.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull), JsonPropertyOrder(2)]
    public double? Merit { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull), JsonPropertyOrder(1)]
    public IEnumerable<ReceiverReport>? Receivers =>
        Reading.Receivers?.Select(part => new ReceiverReport(
            part.Name,
            part.Weight,
            part.Reading,
            part.Reading.SpectralEfficiency(Goal.SnrDb, Goal.Allocation)
        ));
}

public sealed record ReceiverReport(string Name, double Weight, Reading Reading, double? SpectralEfficiency)
    : ReadingValues(Reading);

public sealed record LinkShapeReport(int RxAntennas, int TxAntennas, int Subcarriers);
