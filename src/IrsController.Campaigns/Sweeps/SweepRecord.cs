using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Learning.Training.Delay;

namespace IrsController.Campaigns.Sweeps;

/// <summary>What is needed to repeat one run of a sweep, besides its set-up.</summary>
/// <param name="FirstRow">How many rows the table had before it.</param>
/// <param name="Traces">Relative to the table's folder.</param>
public sealed record SweepRun(
    DateTimeOffset StartedAt,
    int FirstRow,
    PatternSource Patterns,
    Bearing? Incident,
    int Repeats,
    IReadOnlyDictionary<string, string> Tags,
    Objective Objective,
    IReadOnlyList<Receiver> Receivers,
    string? Traces
)
{
    /// <summary>What the daemon knew of the instrument's delay at the run's last row.</summary>
    public DelayReport? Delay { get; init; }

    /// <summary>Null if the run was killed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Rows { get; init; }

    /// <summary>Its first rows, which a test of the delay has followed. Null if the run did not say.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? ProvenRows { get; init; }

    /// <summary>The table's rows up to this one's last that is beyond doubt.</summary>
    [JsonIgnore]
    public int ProvenUpTo => FirstRow + (ProvenRows ?? (Delay?.State == DelayState.Unsure ? null : Rows) ?? 0);

    /// <summary>Tells whether a later run has the same labels. Null without labels.</summary>
    public string? LabelsHash { get; init; }

    /// <summary>The tag as the run's rows had it, which is empty if they had none.</summary>
    public string Tag(string name) => Tags.FirstOrDefault(tag => Csv.Name(tag.Key) == name).Value ?? "";
}

/// <summary>The file beside a table, with one entry for each run that has added rows to it.</summary>
public sealed class SweepRecord : IDisposable
{
    public const int FormatVersion = 1;

    private const int MaxBytes = 256 << 20;
    private static readonly JsonSerializerOptions Indented = new(JsonOutput.Options)
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly JsonArray runs = [];
    private readonly Action<string> say;
    private JsonObject? current;
    private KeptFile? file;

    /// <param name="table">Null where the rows go to no file, and the record goes to standard error.</param>
    /// <param name="continues">The table has rows. A record without them is left over from a deleted table.</param>
    public SweepRecord(string? table, bool continues, Action<string> say)
    {
        this.say = say;
        var path = table is null ? null : PathOf(table);
        if (path is not null && LineFile.HasContent(path))
        {
            var saved = Read(path);
            runs = continues ? saved : [];
            Earlier = [.. runs.Select(run => Parse(run!, path))];
        }

        file = path is null ? null : new KeptFile(path, say);
    }

    public string? Path => file?.Name;

    public IReadOnlyList<SweepRun> Earlier { get; } = [];

    /// <summary>The grid, the devices' identities and the settings, from a status.</summary>
    public static JsonObject SetupOf(JsonElement status, ReceivedReading? reading)
    {
        var surface = Pick(status.GetProperty("surface"), "elements", "phaseBits", "columns", "pitch", "stateValues");
        surface["boards"] = Each(
            status.GetProperty("surface").Find("boards"),
            "name",
            "driver",
            "identity",
            "simulated"
        );
        var sounder = Pick(status.GetProperty("sounder"), "driver", "measures", "identity", "simulated");
        sounder["receivers"] = Each(status.GetProperty("sounder").Find("receivers"), "name", "driver", "identity");
        sounder["band"] = reading is null ? null : TraceLayout.BandOf(reading);
        return new()
        {
            ["irsctl"] = Copy(status.Find("version")),
            ["surface"] = surface,
            ["sounder"] = sounder,
            ["settings"] = Copy(status.Find("settings")),
        };
    }

    /// <summary>The set-up that the last such run ended with, of those that left rows. Null if there is none.</summary>
    public JsonObject? LastSetup(Func<SweepRun, bool> isWanted) =>
        Earlier
            .Zip(runs)
            .Where(run => isWanted(run.First) && $"{run.Second!["rows"]}" != "0")
            .Select(run => (run.Second!["changes"] as JsonArray)?.LastOrDefault() ?? run.Second)
            .LastOrDefault() as JsonObject;

    /// <summary>The record goes with its table, and names the traces where they are now.</summary>
    /// <param name="table">Null if it has not moved.</param>
    public void Follow(string? table, string? traces)
    {
        if (table is not null)
        {
            file?.Dispose();
            file = new KeptFile(PathOf(table), say);
        }

        if (current is not null)
        {
            current["traces"] = traces;
            SaveOrSay();
        }
    }

    public void Begin(SweepRun run, JsonObject setup)
    {
        current = JsonSerializer.SerializeToNode(run, JsonOutput.Options)!.AsObject();
        foreach (var (name, value) in setup)
        {
            current[name] = value?.DeepClone();
        }

        runs.Add(current);
        SaveOrSay();
    }

    public void NoteChange(int firstRow, JsonObject setup)
    {
        var change = setup.DeepClone().AsObject();
        change.Insert(0, "firstRow", firstRow);
        current!["changes"] ??= new JsonArray();
        current["changes"]!.AsArray().Add(change);
        SaveOrSay();
    }

    public void NoteDelay(DelayReport delay)
    {
        if (current is not null)
        {
            current["delay"] = JsonSerializer.SerializeToNode(delay, JsonOutput.Options);
            SaveOrSay();
        }
    }

    /// <summary>A run that was killed has no end.</summary>
    public void End(int rows, int provenRows, bool complete)
    {
        if (current is null)
        {
            file?.Verify();
            return;
        }

        current.Insert(1, "endedAt", TimeProvider.System.GetUtcNow());
        current.Insert(2, "complete", complete);
        current.Insert(3, "rows", rows);
        current.Insert(4, "provenRows", provenRows);
        Save();
    }

    public string ToJson() => Whole().ToJsonString(JsonOutput.Options);

    public void Dispose() => file?.Dispose();

    private static string PathOf(string table) => $"{table}.json";

    private static JsonNode? Copy(JsonElement? value) => value is { } given ? JsonNode.Parse(given.GetRawText()) : null;

    private static JsonObject Pick(JsonElement from, params string[] names) =>
        new(names.Select(name => KeyValuePair.Create(name, Copy(from.Find(name)))));

    private static JsonArray Each(JsonElement? list, params string[] names) =>
        [.. list?.EnumerateArray().Select(item => Pick(item, names)) ?? []];

    private static JsonArray Read(string path)
    {
        var root = LenientJson.Parse(InputFile.ReadText(path, MaxBytes), path);
        Formats.Text.FormatVersion.Require(root.Find("version")?.AsNumber(), FormatVersion, path);
        return root.Find("runs") is { ValueKind: JsonValueKind.Array } saved
            ? JsonArray.Create(saved)!
            : throw NotARecord(path);
    }

    private static SweepRun Parse(JsonNode run, string path)
    {
        try
        {
            return run.Deserialize<SweepRun>(JsonOutput.Options) is { Tags: not null, Patterns: not null } parsed
                ? parsed
                : throw NotARecord(path);
        }
        catch (JsonException)
        {
            throw NotARecord(path);
        }
    }

    private static InputException NotARecord(string path) =>
        new($"{path}: is not a sweep's record, but has the name that the record needs. Rename it.");

    private JsonObject Whole() => new() { ["version"] = FormatVersion, ["runs"] = runs.DeepClone() };

    /// <summary>Rows that can still be written are worth more than a tidy record. Its end tries again.</summary>
    private void SaveOrSay()
    {
        try
        {
            Save();
        }
        catch (InputException error)
        {
            say($"{error.Message} This run's record: {current!.ToJsonString(JsonOutput.Options)}");
        }
    }

    private void Save() =>
        file?.Rewrite(stream => stream.Write(Encoding.UTF8.GetBytes(Whole().ToJsonString(Indented) + "\n")));
}
