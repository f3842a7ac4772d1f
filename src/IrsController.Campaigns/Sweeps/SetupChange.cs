using System.Text.Json;
using System.Text.Json.Nodes;
using IrsController.Control.Settings;
using IrsController.Formats.Text;
using IrsController.Sounders;

namespace IrsController.Campaigns.Sweeps;

/// <summary>How two set-ups of a record differ, as far as that can bear on a reading.</summary>
/// <param name="AltersRows">The same pattern surely stands for another measurement.</param>
internal sealed record SetupChange(string Text, bool AltersRows)
{
    /// <summary>A changed list of bits or states would otherwise fill the screen.</summary>
    private const int MostKeysSaid = 8;

    /// <summary>These change how a device is talked to or a pattern is chosen, and no reading.</summary>
    private static readonly string[] Harmless =
    [
        .. "TimeoutMs StartTimeoutMs IntervalMs BaudRate ReadBack OnExit CheckErrors Group Transmitter".Split(' '),
        .. "Library EdgeMicroseconds SpiClockHz SpiTransferBytes".Split(' '),
        // The table's own checks and the grid's real width cover these, whether they are set or left to the board.
        .. "Elements PhaseBits Columns Measures".Split(' '),
    ];

    /// <summary>
    /// These may be the same bench, replugged or better described. Any key on neither list alters the rows.
    /// </summary>
    private static readonly string[] Doubtful =
    [
        .. "Port Address Path Command Instrument Identity Gpio SkipFrames AverageFrames Weight Weights".Split(' '),
        .. "Calibration DeadElements ColumnPitchMm RowPitchMm NoisePowerDbm CoherenceSeconds OutlierShare".Split(' '),
        .. "PowerNoiseDb PowerStepDb DelayMs StaleReadings AveragedReadings".Split(' '),
    ];

    /// <returns>Null if there is no such difference.</returns>
    public static SetupChange? Between(JsonObject before, JsonObject now)
    {
        var (earlier, later) = (Settings(before), Settings(now));
        var settings = earlier.Count == 0 || later.Count == 0 ? [] : earlier.Keys.Union(later.Keys);
        var (seenEarlier, seenLater) = (Seen(before), Seen(now));
        Difference[] all =
        [
            .. settings.Select(key => new Difference(
                key,
                earlier.GetValueOrDefault(key),
                later.GetValueOrDefault(key)
            )),
            .. seenEarlier
                .Keys.Intersect(seenLater.Keys)
                .Select(key => new Difference(key, seenEarlier[key], seenLater[key])),
        ];
        var found = all.Where(each => each.Matters).OrderByDescending(each => each.AltersRows).ToArray();
        var more = found.Length > MostKeysSaid ? $"; and {found.Length - MostKeysSaid} more" : "";
        return found is [] ? null : new(string.Join("; ", found.Take(MostKeysSaid)) + more, found[0].AltersRows);
    }

    /// <summary>Through the settings' own type, so that a key which a record lacks has its default.</summary>
    private static Dictionary<string, string> Settings(JsonObject setup)
    {
        AppSettings? all;
        try
        {
            all = setup["settings"].Deserialize<AppSettings>(JsonOutput.Options);
        }
        catch (JsonException)
        {
            return [];
        }

        var simulation = all?.Sounder.IsSimulated() == true ? all.Simulation : null;
        return Flat(
            new
            {
                all?.Surface,
                all?.Sounder,
                all?.Link,
                simulation,
            }
        );
    }

    /// <summary>What the devices have told, which is compared only where both set-ups know it.</summary>
    private static Dictionary<string, string> Seen(JsonObject setup) =>
        Flat(
            new
            {
                Grid = new { Width = setup["surface"]?["columns"] },
                Board = Identities(setup["surface"]?["boards"]),
                Sounder = new { Identity = setup["sounder"]?["identity"], Band = setup["sounder"]?["band"] },
                Receiver = Identities(setup["sounder"]?["receivers"]),
            }
        );

    private static IEnumerable<object>? Identities(JsonNode? devices) =>
        (devices as JsonArray)?.Select(device => new { Identity = device?["identity"] });

    private static Dictionary<string, string> Flat(object sections) =>
        Leaves(JsonSerializer.SerializeToNode(sections, JsonOutput.Options), "")
            .DistinctBy(leaf => leaf.Key)
            .ToDictionary();

    private static IEnumerable<(string Key, string Text)> Leaves(JsonNode? node, string key) =>
        node switch
        {
            null => [],
            JsonObject section => section.SelectMany(each => Leaves(each.Value, $"{key}:{Capitalised(each.Key)}")),
            JsonArray list => list.SelectMany((item, place) => Leaves(item, $"{key}:{place}")),
            _ => [(key[1..], $"{node}")],
        };

    private static string Capitalised(string name) =>
        name is [var first, .. var rest] ? char.ToUpper(first) + rest : "";

    private sealed record Difference(string Key, string? Before, string? Now)
    {
        public bool Matters => Comparable(Before) != Comparable(Now) && !IsAmong(Harmless);

        /// <summary>A frequency that is written down for the first time has not changed.</summary>
        public bool AltersRows =>
            !IsAmong(Doubtful) && this is not ({ Key: "Link:FrequencyHz" } and ({ Before: null } or { Now: null }));

        public override string ToString() => $"{UserText.Printable(Key)} was {Said(Before)} and is {Said(Now)}";

        private static string Said(string? text) => text is null ? "not set" : UserText.Printable(text);

        /// <summary>A folder that was moved holds the same files.</summary>
        private static string? Comparable(string? text) => Path.IsPathRooted(text) ? Path.GetFileName(text) : text;

        private bool IsAmong(string[] names) => Key.Split(':').Any(names.Contains);
    }
}
