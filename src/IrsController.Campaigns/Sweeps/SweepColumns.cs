using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Campaigns.Sweeps;

public readonly record struct Cell(string Name, string Text);

/// <summary>
/// The columns of a sweep. Scripts count on the places of those up to format_version, so whatever is added comes
/// after it.
/// </summary>
public sealed class SweepColumns
{
    public const int FormatVersion = 1;
    public const string Time = "time";
    public const string Azimuth = "azimuth_deg";
    public const string Elevation = "elevation_deg";
    public const string Pattern = "pattern";
    public const string Power = "power_dbm";
    public const string Gain = "gain_db";
    public const string Rate = "spectral_efficiency";
    public const string Simulated = "simulated";
    public const string Elements = "elements";
    public const string PhaseBits = "phase_bits";
    public const string Version = "format_version";
    public const string Width = "columns";
    public const string Repeat = "repeat";

    public const string LabelPrefix = "codebook_";

    private static readonly string[] OfReadings = [Power, Gain, "re", "im"];
    private static readonly string[] OfReceivers = [.. OfReadings, Rate, "weight"];
    private static readonly string[] Own =
    [
        Time,
        Pattern,
        .. OfReadings,
        Simulated,
        Elements,
        PhaseBits,
        Version,
        Width,
        Repeat,
    ];

    private readonly SweepOptions options;
    private readonly int width;

    /// <param name="width">Of the surface's grid.</param>
    public SweepColumns(SweepOptions options, IReadOnlyList<string> labelNames, int width)
    {
        this.options = options;
        this.width = width;
        var taken = options.Tags.Select(tag => Key(tag.Name)).ToHashSet();
        Labels = [.. labelNames.Select(Unused)];

        string Unused(string name) =>
            Csv.Text(name) is var cell && !IsOwn(cell, steers: false) && taken.Add(Key(cell))
                ? cell
                : Unused(LabelPrefix + name);
    }

    /// <summary>The columns that carry a codebook's own.</summary>
    public IReadOnlyList<string> Labels { get; }

    public static bool IsOfReading(string name) => OfReadings.Contains(name) || IsOfReceiver(name);

    /// <summary>A part of a reading other than its level.</summary>
    public static bool IsDetailOfReading(string name) => IsOfReading(name) && name.Split(':')[0] is not (Power or Gain);

    public static string OfReceiver(string column, string receiver) => $"{column}:{receiver}";

    /// <param name="typed">Each is NAME=VALUE.</param>
    public static Cell[] ParseTags(IEnumerable<string> typed, bool steers)
    {
        var tags = new List<Cell>();
        foreach (var text in typed)
        {
            if (text.Split('=', 2) is not [var name, var value] || name.Trim() is "" || text.Any(char.IsControl))
            {
                throw new InputException(
                    $"--tag is {UserText.Quote(text)}. Write it on one line as NAME=VALUE, such as position=30."
                );
            }

            var tag = new Cell(Csv.Text(name), Csv.Text(value));
            if (IsOwn(tag.Name, steers) || tags.Exists(other => Key(other.Name) == Key(tag.Name)))
            {
                throw new InputException(
                    $"--tag names {UserText.Quote(tag.Name)}, but the sweep has such a column already. "
                        + "Choose another name."
                );
            }

            tags.Add(tag);
        }

        return [.. tags];
    }

    /// <param name="repeat">From 1.</param>
    public Cell[] Row(ReceivedReading reading, SweepStep step, int repeat) =>
        [
            new(Time, reading.Time),
            .. Direction(step),
            new(Pattern, reading.Hex),
            .. Level(reading.Whole, reading.Whole.IsPower || reading.Receivers.Any(part => part.IsPower)),
            new(Simulated, reading.Simulated ? "1" : "0"),
            new(Elements, $"{reading.Elements}"),
            new(PhaseBits, $"{reading.PhaseBits}"),
            new(Version, $"{FormatVersion}"),
            new(Width, $"{width}"),
            .. reading.Receivers.SelectMany(Receiver),
            .. options.Repeats is null ? [] : new Cell[] { new(Repeat, $"{repeat}") },
            .. Labels.Zip(step.Labels, (name, label) => new Cell(name, Csv.Text(label))),
            .. options.Tags,
        ];

    public static Cell[] Direction(SweepStep step) =>
        step.To is { } to ? [new(Azimuth, $"{to.AzimuthDeg}"), new(Elevation, $"{to.ElevationDeg}")] : [];

    private static Cell[] Level(ReceivedPart part, bool isPower) =>
        [
            new(isPower ? Power : Gain, $"{part.LevelDb}"),
            .. part.Response is [var only]
                ? new Cell[] { new("re", $"{only.Real}"), new("im", $"{only.Imaginary}") }
                : [],
        ];

    private static IEnumerable<Cell> Receiver(ReceivedPart part)
    {
        Cell[] cells =
        [
            .. Level(part, part.IsPower),
            .. part.IsPower ? [] : new Cell[] { new(Rate, $"{part.SpectralEfficiency}") },
            new("weight", $"{part.Weight}"),
        ];
        return cells.Select(cell => cell with { Name = OfReceiver(cell.Name, part.Name) });
    }

    private static bool IsOfReceiver(string name) => name.Split(':', 2) is [var stem, _] && OfReceivers.Contains(stem);

    private static bool IsOwn(string name, bool steers) =>
        IsOfReceiver(name) || Own.Concat(steers ? [Azimuth, Elevation] : []).Any(own => Key(own) == Key(name));

    /// <summary>Names that differ only in case or punctuation are one to 'fit'.</summary>
    private static string Key(string name) => UserText.Fold(name) is { Length: > 0 } folded ? folded : name;
}
