using System.Text.Json.Serialization;

namespace IrsController.Beamforming.Objectives;

/// <summary>One entry of "receivers" in JSON. A response has a gain; a power has no spectral efficiency.</summary>
public sealed record ReceiverFigures(
    string Name,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? GainDb,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? PowerDbm,
    double? SpectralEfficiency
)
{
    [JsonIgnore]
    public double LevelDb => GainDb ?? PowerDbm ?? double.NaN;
}
