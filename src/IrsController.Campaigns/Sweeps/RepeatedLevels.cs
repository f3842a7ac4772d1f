using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;

namespace IrsController.Campaigns.Sweeps;

/// <summary>Several readings of one pattern: all receivers together, or one of them.</summary>
/// <param name="Unit">dBm for powers, and dB for the gains of responses.</param>
/// <param name="LevelsDb">In their order. Null for a response without any signal.</param>
public sealed record RepeatedLevels(string Unit, IReadOnlyList<double?> LevelsDb)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Name { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Hex { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Simulated { get; init; }

    public int Repeats => LevelsDb.Count;

    public double? MeanDb => LevelsDb.Average();

    /// <summary>The standard deviation of one reading. Null for a single one.</summary>
    public double? SpreadDb => LevelsDb.Count(level => level is not null) > 1 ? LevelsDb.StandardDeviation() : null;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<RepeatedLevels>? Receivers { get; init; }

    /// <summary>It goes through the readings once, and keeps only their levels.</summary>
    public static RepeatedLevels Of(ReceivedReading first, IEnumerable<ReceivedReading> later)
    {
        double?[][] levels = [.. later.Prepend(first).Select(LevelsOf)];
        return OfPart(first.Whole, 0) with
        {
            Hex = first.Hex,
            Simulated = first.Simulated,
            Receivers = first.Receivers is []
                ? null
                : [.. first.Receivers.Select((part, place) => OfPart(part, place + 1) with { Name = part.Name })],
        };

        double?[] LevelsOf(ReceivedReading reading) =>
            (reading.Hex, reading.Whole.Unit, reading.Receivers.Count)
            == (first.Hex, first.Whole.Unit, first.Receivers.Count)
                ? [reading.Whole.LevelDb, .. reading.Receivers.Select(part => part.LevelDb)]
                : throw new IO.DeviceException("The settings changed between the readings. Measure again.");

        RepeatedLevels OfPart(ReceivedPart part, int place) => new(part.Unit, [.. levels.Select(all => all[place])]);
    }
}
