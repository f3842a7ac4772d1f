namespace IrsController.Campaigns;

/// <summary>Writes the rows of a table. Each is one line, so a torn one can be told from a whole one.</summary>
internal static class Csv
{
    public static string Line(IEnumerable<string> cells) => string.Join(',', cells.Select(Quoted));

    /// <summary>
    /// A user's text as a cell holds it. What a spreadsheet would run gets an apostrophe before it; a sign before a
    /// number or a word, as in -30 or +x, runs nothing.
    /// </summary>
    public static string Text(string text)
    {
        var plain = string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter)).Trim();
        var runs = plain is ['=' or '@', ..] || (plain is ['+' or '-', ..] && plain.AsSpan().ContainsAny("(|!"));
        return runs ? $"'{plain}" : plain;
    }

    private static string Quoted(string cell) =>
        cell.AsSpan().ContainsAny(",\";#") ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;
}
