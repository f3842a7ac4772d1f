using System.Globalization;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>The cells of one column: numbers, times, words or nothing.</summary>
public sealed class TableColumn(string name)
{
    private const int NoWord = -1;

    private readonly List<double> numbers = [];
    private readonly List<int> wordOfRow = [];
    private readonly OrderedDictionary<string, int> words = [];
    private string? lastCell;

    public string Name => name;

    /// <summary>Its numbers are seconds since 1970.</summary>
    public bool HoldsTimes { get; private set; }

    /// <summary>NaN where a row has none.</summary>
    public IReadOnlyList<double> Values => numbers;

    /// <summary>The different cells that are no numbers, in the order of their first rows.</summary>
    public IReadOnlyList<string> Words => words.Keys;

    /// <summary>The place in <see cref="Words"/>, or null.</summary>
    public int? WordOf(int row) => wordOfRow[row] == NoWord ? null : wordOfRow[row];

    public string Text(int row) =>
        WordOf(row) is { } word ? Words[word]
        : double.IsNaN(numbers[row]) ? ""
        : $"{numbers[row]}";

    internal void Fill(int rows, string word)
    {
        numbers.AddRange(Enumerable.Repeat(double.NaN, rows));
        wordOfRow.AddRange(Enumerable.Repeat(PlaceOf(word), rows));
        lastCell = null;
    }

    internal void Add(string cell)
    {
        // Most columns repeat the row above, and need not be parsed again.
        var number = cell == lastCell ? numbers[^1] : Parse(cell);
        wordOfRow.Add(
            cell == lastCell ? wordOfRow[^1]
            : double.IsNaN(number) ? PlaceOf(Unguarded(cell))
            : NoWord
        );
        numbers.Add(number);
        lastCell = cell;
    }

    /// <summary>A sweep puts an apostrophe before what a spreadsheet would run.</summary>
    private static string Unguarded(string cell) =>
        cell is ['\'', '=' or '@' or '+' or '-' or '\'', ..] ? cell[1..] : cell;

    private int PlaceOf(string word)
    {
        var place = NoWord;
        if (word != "")
        {
            words.TryAdd(word, words.Count, out place);
        }

        return place;
    }

    private double Parse(string cell)
    {
        if (cell is [_, _, _, _, '-', _, _, '-', _, _, 'T' or ' ', ..] && ParseTime(cell) is { } time)
        {
            HoldsTimes = true;
            return (time - DateTimeOffset.UnixEpoch).TotalSeconds;
        }

        return cell is not ['0', 'x', ..] && Numbers.TryParse(cell, out var number) ? number + 0.0 : double.NaN;
    }

    /// <summary>The form that sweeps write comes first, since it parses ten times as fast.</summary>
    private static DateTimeOffset? ParseTime(string cell) =>
        DateTimeOffset.TryParseExact(cell, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var time)
        || DateTimeOffset.TryParse(cell, CultureInfo.InvariantCulture, out time)
            ? time
            : null;
}
