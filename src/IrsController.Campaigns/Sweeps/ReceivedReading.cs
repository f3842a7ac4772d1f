using System.Numerics;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Formats.Text;

namespace IrsController.Campaigns.Sweeps;

/// <summary>The daemon's answer to POST /api/v1/measure.</summary>
public sealed class ReceivedReading(JsonElement json)
{
    public JsonElement Json => json;

    public string Time { get; } = $"{json.GetProperty("time").GetDateTimeOffset():O}";

    public int PhaseBits { get; } = json.GetProperty("phaseBits").GetInt32();

    public int Elements { get; } = json.GetProperty("elements").GetInt32();

    public bool Simulated { get; } = json.GetProperty("simulated").GetBoolean();

    /// <summary>Null from a daemon that does not check it.</summary>
    public DelayReport? Delay { get; } = json.Find("delay")?.Deserialize<DelayReport>(JsonOutput.Options);

    /// <summary>The latest readings, with this one, that no test of the delay has proven yet.</summary>
    public int Unproven { get; } = json.Find("unproven")?.GetInt32() ?? 0;

    public string? Setup { get; } = json.Find("setup")?.GetString();

    /// <summary>As the boards confirmed it.</summary>
    public string Hex =>
        field ??= PatternText.ToHex(json.GetProperty("states").Deserialize<byte[]>(JsonOutput.Options), PhaseBits);

    /// <summary>With several receivers, its level is their summed power.</summary>
    public ReceivedPart Whole { get; } = new(json);

    public IReadOnlyList<ReceivedPart> Receivers { get; } =
    [.. json.Find("receivers")?.EnumerateArray().Select(part => new ReceivedPart(part)) ?? []];
}

/// <summary>A whole reading, or one receiver's.</summary>
public sealed class ReceivedPart(JsonElement json)
{
    public string Name => json.Find("name")?.GetString() ?? "";

    public double? Weight => json.Find("weight")?.GetDouble();

    public bool IsPower => json.Find("powerDbm") is not null;

    public string Unit => IsPower ? "dBm" : "dB";

    /// <summary>Null for a response without any signal.</summary>
    public double? LevelDb => (json.Find("powerDbm") ?? json.Find("gainDb"))?.GetDouble();

    public double? SpectralEfficiency => json.Find("spectralEfficiency")?.GetDouble();

    /// <summary>Indexed [subcarrier][rx][tx]; null for a power.</summary>
    public Complex[]? Response { get; } =
        Numbers(json, "re")?.Zip(Numbers(json, "im")!, (re, im) => new Complex(re, im)).ToArray();

    public LinkShape Shape =>
        json.Find("shape") is { } shape
            ? new(
                shape.GetProperty("rxAntennas").GetInt32(),
                shape.GetProperty("txAntennas").GetInt32(),
                shape.GetProperty("subcarriers").GetInt32()
            )
            : new(1, 1, Response?.Length ?? 1);

    public double[]? FrequencyHz => Numbers(json, "frequencyHz");

    private static double[]? Numbers(JsonElement json, string name) =>
        json.Find(name)?.Deserialize<double[]>(JsonOutput.Options);
}
