using System.Numerics;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>The readings of recordings as tables, with the columns of a sweep and the number of their set-up.</summary>
public sealed class RecordingTable
{
    /// <summary>Of the recording's format.</summary>
    public const int Version = 1;
    internal const string SetupColumn = "setup";

    /// <summary>The settings that change what a pattern reads.</summary>
    private static readonly string[] MeasuringSections = ["surface", "sounder", "link", "simulation"];

    private static readonly string[] HarmlessKeys =
    [
        "timeoutMs",
        "intervalMs",
        "onExit",
        "weight",
        "weights",
        "noisePowerDbm",
        "transmitter",
    ];

    private readonly List<string> setups = [];
    private int training = 1;

    internal static bool IsRecording(string text) =>
        text.AsSpan().TrimStart() is ['{', ..]
        && LenientJson.TryParse(text.TrimStart().Split('\n', 2)[0])?.Find("type")?.ToString()
            is "setup"
                or "reading"
                or "cycle"
                or "gap";

    /// <summary>Set-ups keep their numbers from one file to the next.</summary>
    internal Table Parse(string text, string source)
    {
        var rows = new List<(string Where, Dictionary<string, string> Cells, Dictionary<string, Reading> Responses)>();
        var notes = new List<string>();
        var lines = text.Split('\n');
        var setup = "";
        var columns = "";
        foreach (var (index, line) in lines.Index().Where(line => line.Item.Trim('\0', ' ').Length > 0))
        {
            var where = $"{source}, line {index + 1}";
            if (index == lines.Length - 1 && LenientJson.TryParse(line) is null)
            {
                notes.Add($"{where} is cut short, as after a power cut, and is left out.");
                continue;
            }

            var entry = LenientJson.Parse(line, source, index + 1);
            FormatVersion.Require(entry.Find("version")?.AsNumber(), Version, where);
            switch (entry.Find("type")?.ToString())
            {
                case "setup":
                    setup = Fingerprint(entry);
                    columns = (
                        entry.Find("columns") ?? entry.Find("settings")?.Find("surface")?.Find("columns")
                    )?.ToString() ?? "";
                    break;
                case "cycle":
                    training++;
                    break;
                case "withdrawal" when DateTimeOffset.TryParse($"{entry.Find("since")}", out var since):
                    var count = rows.RemoveAll(row =>
                        DateTimeOffset.TryParse(row.Cells["time"], out var time) && time >= since
                    );
                    notes.Add(
                        $"{where}: the instrument was found to lag, so the {count} reading(s) before it are left out."
                    );
                    break;

                // The others repeat a held pattern, or nearly, while the channel moves.
                case "reading" when entry.Find("purpose")?.ToString() is null or "Training" or "Request":
                    var responses = new Dictionary<string, Reading>();
                    var cells = Cells(entry, where, responses);
                    var kind = $"{cells["elements"]} {cells["phase_bits"]} {string.Join(' ', cells.Keys)}";
                    cells[SetupColumn] = $"{NumberOf(setup + kind)}";
                    cells["training"] = $"{training}";
                    cells["columns"] = columns;
                    rows.Add((where, cells, responses));
                    break;
            }
        }

        string[] names = [.. rows.SelectMany(row => row.Cells.Keys).Distinct()];
        var header = new TableHeader(names);
        var table = rows.Select(row => new TableRow(
            row.Where,
            header,
            Array.ConvertAll(names, name => row.Cells.GetValueOrDefault(name, ""))
        )
        {
            Responses = row.Responses.ToDictionary(
                response => Array.IndexOf(names, response.Key),
                response => response.Value
            ),
        });
        return new Table(header, [.. table]) { Warnings = notes };
    }

    private static Dictionary<string, string> Cells(
        JsonElement reading,
        string where,
        Dictionary<string, Reading> responses
    )
    {
        var states = reading.Find("states")
            ?? throw new InputException($"{where}: the reading has no states. Remove the line.");
        var cells = new Dictionary<string, string> { ["pattern"] = PatternText.FromJson(states) };
        cells["time"] = reading.Find("time")?.ToString() ?? "";
        cells["purpose"] = reading.Find("purpose")?.ToString() ?? "";
        cells["elements"] = reading.Find("elements")?.ToString() ?? "";
        cells["phase_bits"] = reading.Find("phaseBits")?.ToString() ?? "";
        if (reading.Find("receivers") is not { ValueKind: JsonValueKind.Array } receivers)
        {
            AddLevel(reading, "");
            return cells;
        }

        Limits.Check($"{where}: the number of receivers", receivers.GetArrayLength(), ReceiverSet.MaxReceivers);
        foreach (var receiver in receivers.EnumerateArray())
        {
            var suffix = $":{receiver.Find("name")}";
            AddLevel(receiver, suffix);
            cells["weight" + suffix] = receiver.Find("weight")?.ToString() ?? "1";
        }

        return cells;

        void AddLevel(JsonElement level, string suffix)
        {
            var power = level.Find("powerDbm");
            cells[(power is null ? "gain_db" : "power_dbm") + suffix] = (power ?? level.Find("gainDb"))?.ToString()
                ?? "";
            if (Only(level.Find("re")) is { } real && Only(level.Find("im")) is { } imaginary)
            {
                cells["re" + suffix] = real;
                cells["im" + suffix] = imaginary;
            }
            else if (power is null && Response(level) is { } response)
            {
                responses["gain_db" + suffix] = response;
            }
        }
    }

    /// <summary>Null where the line does not give the shape, as those of the first release do not.</summary>
    private static Reading? Response(JsonElement level)
    {
        var shape = new LinkShape(
            Size("rxAntennas", Limits.MaxAntennas),
            Size("txAntennas", Limits.MaxAntennas),
            Size("subcarriers", Limits.MaxSubcarriers)
        );
        var real = Parts("re");
        var imaginary = Parts("im");
        return shape.Length > 0 && real.Length == shape.Length && imaginary.Length == shape.Length
            ? Reading.OfResponse([.. real.Zip(imaginary, (re, im) => new Complex(re, im))], shape)
            : null;

        int Size(string name, int most) => (int)Math.Clamp(level.Find("shape")?.Find(name)?.AsNumber() ?? 0, 0, most);

        double[] Parts(string name) => [.. level.Find(name).ListItems().Select(part => part.AsNumber() ?? double.NaN)];
    }

    private static string? Only(JsonElement? values) => values.ListItems() is [var only] ? only.ToString() : null;

    private static string Fingerprint(JsonElement setup)
    {
        var boards = setup.Find("boards").ListItems().Select(board => $"{board.Find("identity")}");
        var settings = MeasuringSections.Select(section => setup.Find("settings")?.Find(section)).Select(Flatten);
        return string.Join('\n', [$"{setup.Find("sounder")}", .. boards, .. settings]);
    }

    private static string Flatten(JsonElement? value) =>
        value is { ValueKind: JsonValueKind.Object } section
            ? string.Join(
                ' ',
                section
                    .EnumerateObject()
                    .Where(member => !HarmlessKeys.Contains(member.Name))
                    .Select(member => $"{member.Name}={Flatten(member.Value)}")
            )
            : $"{value}";

    private int NumberOf(string setup)
    {
        if (!setups.Contains(setup))
        {
            setups.Add(setup);
        }

        return setups.IndexOf(setup) + 1;
    }
}
