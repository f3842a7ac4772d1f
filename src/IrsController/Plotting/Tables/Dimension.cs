using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;

namespace IrsController.Plotting.Tables;

/// <summary>A column that tells rows apart, such as an angle or a tag, as an axis or a legend shows it.</summary>
internal sealed class Dimension
{
    /// <summary>A column of numbers may have so many other cells, such as n/a, and still be one.</summary>
    private const double MostWordShare = 0.1;

    /// <summary>A larger count, such as a frequency in Hz, is written with a power of ten.</summary>
    private const double LargestPlain = 1e7;
    private const int MostTicks = 25;
    private const int MostUprightTicks = 16;
    private const int LongestLabel = 24;

    /// <summary>So many letters fit side by side under an axis.</summary>
    private const int LettersAcross = 70;

    private static readonly (string Name, double Seconds)[] TimeUnits = [("h", 3600), ("min", 60), ("s", 1)];
    private static readonly string[] Units = "deg m cm mm Hz kHz MHz GHz s ms dB dBm V".Split(' ');
    private static readonly Dictionary<string, string> Titles = new()
    {
        [SweepColumns.Azimuth] = "Beam azimuth (degrees)",
        [SweepColumns.Elevation] = "Beam elevation (degrees)",
        [SweepColumns.Pattern] = "Pattern number",
        [TrialColumns.Reading] = "Readings",
        [TrialColumns.Budget] = "Readings allowed",
        [TrialColumns.Method] = "Method",
    };

    private Dimension(string name, string title, double[] places, IReadOnlyList<string>? words)
    {
        Name = name;
        Title = title;
        Places = places;
        Words = words;
        Groups = RowGroups.Of(places);
    }

    public string Name { get; }

    public string Title { get; }

    /// <summary>For each row: its number, or its word's place. NaN where it has none.</summary>
    public double[] Places { get; }

    /// <summary>Null for numbers.</summary>
    public IReadOnlyList<string>? Words { get; }

    public RowGroups Groups { get; }

    public int Count => Groups.Count;

    public bool IsTime { get; private init; }

    /// <summary>Something lies between its values, so that a line may join them.</summary>
    public bool IsContinuous => Words is null && Name != SweepColumns.Pattern;

    public static Dimension Of(TableColumn column, TableColumn files)
    {
        var rows = Enumerable.Range(0, column.Values.Count);
        var title = TitleOf(column.Name);
        if (column.Name == SweepColumns.Pattern && column.Words.Count > 0)
        {
            return new(column.Name, title, [.. rows.Select(row => column.WordOf(row) + 1 ?? double.NaN)], null);
        }

        if (rows.Count(row => column.WordOf(row) is not null) > MostWordShare * column.Values.Count)
        {
            var words = new OrderedDictionary<string, int>();
            double[] places =
            [
                .. rows.Select(column.Text)
                    .Select(text => words.TryAdd(text, words.Count, out var at) ? words.Count - 1 : at),
            ];
            return new(column.Name, title, places, words.Keys);
        }

        return column.HoldsTimes ? OfTimes(column, files) : new(column.Name, title, [.. column.Values], null);
    }

    public static Dimension OfRowNumbers(int rows) =>
        new("row", "Row", [.. Enumerable.Range(1, rows).Select(row => (double)row)], null);

    /// <summary>position_deg becomes "position (degrees)".</summary>
    public static string TitleOf(string name) =>
        Titles.GetValueOrDefault(name)
        ?? (
            Array.Find(Units, unit => name.EndsWith($"_{unit}", StringComparison.OrdinalIgnoreCase)) is { } found
                ? $"{name[..^(found.Length + 1)]} ({(found == "deg" ? "degrees" : found)})"
                : name
        );

    /// <summary>The value at a place, as a cell would hold it.</summary>
    public string Text(double place) =>
        double.IsNaN(place) ? ""
        : Words is null ? $"{place:G12}"
        : Words[(int)Math.Round(place)];

    /// <summary>A row's value for a legend. A number needs its column's name.</summary>
    public string Label(int row) =>
        Text(Places[row]) is var text && Words is not null && text != ""
            ? UserText.Printable(text, LongestLabel)
            : $"{UserText.Printable(Name, LongestLabel)} {(text == "" ? "(empty)" : text)}";

    public ChartAxis Axis(bool isUpright = false)
    {
        if (Words is not { } words)
        {
            var counts = Places.All(place => double.IsInteger(place) || double.IsNaN(place));
            return new(Title)
            {
                Counts = counts,
                Label = counts && Places.Max() < LargestPlain ? place => $"{place + 0.0:F0}" : null,
            };
        }

        var longest = words.Max(word => Math.Min(word.Length, LongestLabel));
        return new(Title, Math.Ceiling((double)words.Count / (isUpright ? MostUprightTicks : MostTicks)), -0.5)
        {
            Maximum = words.Count - 0.5,
            Label = place => UserText.Printable(words.ElementAtOrDefault((int)Math.Round(place)) ?? "", LongestLabel),
            LabelAngleDeg = !isUpright && Math.Min(words.Count, MostTicks) * longest > LettersAcross ? -40 : 0,
        };
    }

    /// <summary>Each file's from its own start, so that runs of different days lie over each other.</summary>
    private static Dimension OfTimes(TableColumn column, TableColumn files)
    {
        var starts = files.Words.Select(_ => double.PositiveInfinity).ToArray();
        foreach (var (row, time) in column.Values.Index().Where(each => !double.IsNaN(each.Item)))
        {
            var file = files.WordOf(row)!.Value;
            starts[file] = Math.Min(starts[file], time);
        }

        double[] seconds =
        [
            .. column.Values.Select((time, row) => Math.Round(time - starts[files.WordOf(row)!.Value], 6)),
        ];
        var longest = seconds.Max();
        var unit = TimeUnits.FirstOrDefault(each => longest >= 5 * each.Seconds, TimeUnits[^1]);
        return new(
            $"{column.Name}_{unit.Name}",
            $"Time since the first row ({unit.Name})",
            Array.ConvertAll(seconds, each => each / unit.Seconds),
            null
        )
        {
            IsTime = true,
        };
    }
}
