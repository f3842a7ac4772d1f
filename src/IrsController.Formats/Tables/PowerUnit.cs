using System.Text.RegularExpressions;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>The unit of a column of levels.</summary>
/// <param name="DbPerDecade">Zero for a unit that is in decibels already.</param>
/// <param name="IsGain">The levels are relative, in dB, and not powers in dBm.</param>
public sealed partial record PowerUnit(string Name, double DbPerDecade, double OffsetDb, bool IsGain = false)
{
    public static PowerUnit Dbm { get; } = new("dBm", 0, 0);

    public static PowerUnit Db { get; } = new("dB", 0, 0, IsGain: true);

    public static IReadOnlyList<PowerUnit> All { get; } =
    [
        Dbm,
        Db,
        new("mW", 10, 0),
        new("W", 10, 30),
        new("uW", 10, -30),
        new("nW", 10, -60),
        new("dBW", 0, 30),
        new("amplitude", 20, 0, IsGain: true),
    ];

    public bool IsLinear => DbPerDecade > 0;

    public static PowerUnit? Named(string name)
    {
        var folded = UserText.Fold(name.Replace('\u00B5', 'u').Replace('\u03BC', 'u'));
        var usual = folded is "watt" or "watts" ? "w" : folded;
        return All.FirstOrDefault(unit => unit.Name.Equals(usual, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>The unit that ends a column's name, as in "Power (mW)", power_w or rxPowerDbm.</summary>
    public static PowerUnit? Ending(string columnName) =>
        LastWord().Match(columnName) is { Success: true } word ? Named(word.Groups[1].Value) : null;

    /// <summary>A cell's number, and the unit that follows it. Null if it is no number.</summary>
    internal static (double Value, PowerUnit? Unit)? Split(string cell)
    {
        if (Numbers.TryParse(cell, out var value))
        {
            return (value, null);
        }

        // A spreadsheet may show a negative number in round brackets.
        var bare = cell is ['(', >= '0' and <= '9', .., >= '0' and <= '9', ')']
            ? $"-{cell[1..^1]}"
            : Printed.Bare(cell);
        var suffix = Suffix().Match(bare);
        var unit = suffix.Success ? Named(suffix.Value) : null;
        return Numbers.TryParse(unit is null ? bare : bare[..suffix.Index], out value) ? (value, unit) : null;
    }

    public double ToDb(double value) => OffsetDb + (IsLinear ? DbPerDecade * Math.Log10(value) : value);

    [GeneratedRegex(@"((?i:db[mw]?)|(?<!\p{L})\p{L}{1,5}|(?<=\p{Ll})(?:Mw|W|Watts?))[^\p{L}0-9]*$")]
    private static partial Regex LastWord();

    [GeneratedRegex(@"\p{L}{1,5}$")]
    private static partial Regex Suffix();
}
