using System.Text.RegularExpressions;

namespace IrsController.Formats.Text;

internal sealed partial class TableHeader
{
    private const int ListedNames = 20;

    private readonly string[] folded;
    private readonly ILookup<string, int> columnsOfName;

    public TableHeader(IReadOnlyList<string> names)
    {
        Names = names;
        folded = [.. names.Select(UserText.Fold)];
        columnsOfName = Enumerable.Range(0, folded.Length).ToLookup(column => folded[column]);
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>False for a table without a header, whose columns go by their numbers from 1.</summary>
    public bool IsNamed { get; private init; } = true;

    public static TableHeader Numbered(int columns) =>
        new([.. Enumerable.Range(1, columns).Select(number => $"{number}")]) { IsNamed = false };

    /// <summary>
    /// The column of the first of these names that it has. Case, spacing and punctuation are ignored.
    /// </summary>
    public int? Find(params IEnumerable<string> wanted) =>
        wanted.SelectMany(name => columnsOfName[UserText.Fold(name)]).Cast<int?>().FirstOrDefault();

    /// <summary>The column that a user means by a name, or by a number from 1.</summary>
    public int? FindTyped(string typed) =>
        int.TryParse(typed, out var number) && number >= 1 && number <= Names.Count ? number - 1 : Find(typed);

    public bool Repeats(int column) => folded[column].Length > 0 && columnsOfName[folded[column]].Count() > 1;

    /// <summary>The column as a message calls it.</summary>
    public string Title(int column) =>
        IsNamed && Names[column].Length > 0 ? UserText.Quote(Names[column]) : $"column {column + 1}";

    public string List() =>
        string.Join(", ", Names.Take(ListedNames).Select(UserText.Quote))
        + (Names.Count > ListedNames ? $", ... {UserText.Quote(Names[^1])}" : "");

    /// <summary>Columns with one stem and a number, such as s0, s1, s2 or MATLAB's pattern_1, in that order.</summary>
    public IEnumerable<IGrouping<string, int>> Families(int fewest) =>
        Names
            .Select((name, column) => (Column: column, Parts: StemAndNumber().Match(name)))
            .Where(name => name.Parts.Success)
            .OrderBy(name => int.Parse(name.Parts.Groups[2].Value))
            .GroupBy(name => UserText.Fold(name.Parts.Groups[1].Value), name => name.Column)
            .Where(family => family.Count() >= fewest);

    [GeneratedRegex("^((?:[^0-9]|(?<=[sS])[12]{2}(?=.*[^0-9][0-9]))*)([0-9]{1,5})[^0-9A-Za-z]*$")]
    private static partial Regex StemAndNumber();
}
