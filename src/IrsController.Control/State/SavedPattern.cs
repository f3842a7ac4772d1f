using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.Surfaces;

namespace IrsController.Control.State;

/// <summary>The intent: which pattern the surface is to hold. It outlives the devices and the daemon.</summary>
/// <param name="Held">It was set by hand, and stays until "resume".</param>
public sealed record SavedPattern(int PhaseBits, byte[] States, bool Held)
{
    public const string FileName = "pattern";
    private const int NewestVersion = 1;

    /// <summary>A pattern of the largest surface takes 256 kB, and the file keeps a few.</summary>
    private const int MaxBytes = 4 << 20;

    /// <summary>Null unless a training chose the pattern.</summary>
    public TrainedLevel? Trained { get; init; }

    /// <summary>Null unless the pattern is a steered beam.</summary>
    public SteeringOrigin? Steered { get; init; }

    /// <summary>What the boards said they are. Null in a file from before benches were told apart.</summary>
    public IReadOnlyList<string>? Boards { get; init; }

    /// <summary>The intent, and after it the patterns that were set aside.</summary>
    public static SavedPattern[] ReadAll(string path)
    {
        var root = LenientJson.Parse(InputFile.ReadText(path, MaxBytes), path);
        FormatVersion.Require(root.Find("version")?.AsNumber(), NewestVersion, path);
        return [Read(root, path), .. ListIn(root, "setAside")?.Select(each => Read(each, path)) ?? []];
    }

    /// <summary>A pattern from before benches were told apart, which did not fit the bench that came first.</summary>
    public static SavedPattern[] Unowned(BenchFolder folder)
    {
        try
        {
            return [.. ReadAll(folder.PathOf(FileName, folder.Root)).Where(each => each.Boards is null)];
        }
        catch (InputException)
        {
            return [];
        }
    }

    public object AsFile(IEnumerable<SavedPattern> setAside) =>
        new
        {
            Version = NewestVersion,
            Elements = States.Length,
            PhaseBits,
            Held,
            States,
            Trained,
            Steered,
            Boards,
            setAside,
        };

    public bool Fits(Surface surface) => IsFor(surface.Model!.Elements, surface.Model.PhaseBits, surface.Identities);

    public bool Replaces(SavedPattern other) => other.IsFor(States.Length, PhaseBits, Boards ?? []);

    public bool SameAs(SavedPattern? other) =>
        other is not null
        && (other.PhaseBits, other.Held, other.Trained, other.Steered) == (PhaseBits, Held, Trained, Steered)
        && other.States.AsSpan().SequenceEqual(States)
        && (other.Boards ?? []).SequenceEqual(Boards ?? []);

    private static JsonElement[]? ListIn(JsonElement root, string name) =>
        root.Find(name) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : null;

    private static SavedPattern Read(JsonElement root, string path)
    {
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
        return new((int)bits, parsed, root.Find("held")?.ToString() == bool.TrueString)
        {
            Trained = ReadNote<TrainedLevel>(root, "trained") is { IsWhole: true } trained ? trained : null,
            Steered = ReadNote<SteeringOrigin>(root, "steered"),
            Boards = ListIn(root, "boards")?.Select(each => each.ToString()).ToArray(),
        };
    }

    /// <summary>A spoilt note must not cost the pattern.</summary>
    private static T? ReadNote<T>(JsonElement root, string name)
        where T : class
    {
        try
        {
            return root.Find(name)?.Deserialize<T>(JsonOutput.Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private bool IsFor(int elements, int phaseBits, IEnumerable<string> boards) =>
        (States.Length, PhaseBits) == (elements, phaseBits)
        && (Boards ?? []).Zip(boards, Tile.MayBeOneBoard).All(same => same);
}
