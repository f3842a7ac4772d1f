using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>What a sweep noted of its latest run in the file beside its table. A table may have none.</summary>
internal sealed class LatestSweepRun(JsonElement? run)
{
    private const int MaxBytes = 64 << 20;

    /// <summary>The width of the grid.</summary>
    public int? Columns => (int?)run?.Find("surface")?.Find("columns")?.AsNumber();

    public static LatestSweepRun Beside(string table)
    {
        try
        {
            var runs = LenientJson.Parse(InputFile.ReadText($"{table}.json", MaxBytes), table).Find("runs");
            return new(runs.ListItems().Cast<JsonElement?>().LastOrDefault());
        }
        catch (InputException)
        {
            return new(null);
        }
    }

    public double WeightOf(string? receiver) =>
        (run?.Find("receivers"))
            .ListItems()
            .Where(entry => entry.Find("name")?.ToString() == receiver)
            .Select(entry => entry.Find("weight")?.AsNumber())
            .FirstOrDefault()
        ?? 1;
}
