using Microsoft.VisualBasic.FileIO;

namespace IrsController.Campaigns.Tests;

/// <summary>Reads a table with a parser that the product does not use.</summary>
internal static class CsvRows
{
    public static Dictionary<string, string>[] Read(string path)
    {
        Assert.EndsWith("\n", File.ReadAllText(path));
        using var parser = new TextFieldParser(path) { Delimiters = [","] };
        var header = parser.ReadFields();
        var rows = new List<Dictionary<string, string>>();
        while (parser.ReadFields() is { } cells)
        {
            Assert.Equal(header.Length, cells.Length);
            rows.Add(header.Zip(cells).ToDictionary());
        }

        return [.. rows];
    }

    /// <summary>The pattern of a one-bit surface whose elements fill their hex digits.</summary>
    public static byte[] Bits(this Dictionary<string, string> row) =>
        [
            .. row["pattern"]
                [2..]
                .SelectMany(digit => $"{Convert.ToInt32($"{digit}", 16):B4}")
                .Select(bit => (byte)(bit - '0')),
        ];

    public static double Number(this Dictionary<string, string> row, string column) => double.Parse(row[column]);
}
