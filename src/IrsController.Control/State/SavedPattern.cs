using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Control.State;

/// <summary>The intent: which pattern the surface is to hold. It outlives the devices and the daemon.</summary>
/// <param name="Held">It was set by hand, and stays until "resume".</param>
public sealed record SavedPattern(int PhaseBits, byte[] States, bool Held)
{
    private const int NewestVersion = 1;

    /// <summary>Null unless a training chose the pattern.</summary>
    public TrainedLevel? Trained { get; init; }

    public static SavedPattern Read(string path)
    {
        var root = LenientJson.Parse(InputFile.ReadText(path, 1 << 20), path);
        FormatVersion.Require(root.Find("version")?.AsNumber(), NewestVersion, path);
        if (
            root.Find("phaseBits")?.AsNumber() is not (>= 1 and <= Limits.MaxPhaseBits and var bits)
            || root.Find("states") is not { } states
        )
        {
            throw new InputException($"{path}: has no phaseBits or no states.");
        }

        var parsed = PatternText.Parse(
            PatternText.FromJson(states),
            path,
            (int)bits,
            (int?)root.Find("elements")?.AsNumber()
        );
        return new((int)bits, parsed, root.Find("held")?.ToString() == bool.TrueString) { Trained = ReadTrained(root) };
    }

    public void Write(string path)
    {
        var file = new
        {
            Version = NewestVersion,
            Elements = States.Length,
            PhaseBits,
            Held,
            States,
            Trained,
        };
        OutputFile.WriteAtomically(path, JsonOutput.Serialize(file) + "\n");
    }

    public bool Fits(SurfaceModel model) => States.Length == model.Elements && PhaseBits == model.PhaseBits;

    public bool SameAs(SavedPattern? other) =>
        other is not null
        && (other.PhaseBits, other.Held, other.Trained) == (PhaseBits, Held, Trained)
        && other.States.AsSpan().SequenceEqual(States);

    /// <summary>A spoilt note only costs a training, so it must not cost the pattern.</summary>
    private static TrainedLevel? ReadTrained(JsonElement root)
    {
        try
        {
            return root.Find("trained")?.Deserialize<TrainedLevel>(JsonOutput.Options) is { IsWhole: true } trained
                ? trained
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
