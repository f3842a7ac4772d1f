using System.Text.Json;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.IO.Text;

namespace IrsController.Fitting;

/// <summary>The CSV of a sweep. Each row is on disk before the next is measured, and holds the pattern as the boards confirmed it.</summary>
internal sealed class SweepFile : IDisposable
{
    private readonly string? path;
    private StreamWriter? file;
    private string? header;

    /// <param name="path">Null for standard output.</param>
    public SweepFile(string? path) =>
        this.path =
            path is not null && new FileInfo(path) is { Exists: true, Length: > 0 }
                ? throw new InputException(
                    $"{path}: already exists, and a sweep never overwrites measurements. Choose another name, or delete it."
                )
                : path;

    public static double LevelDb(JsonElement reading) =>
        (reading.Find("powerDbm") ?? reading.Find("gainDb"))!.Value.GetDouble();

    /// <param name="reading">The daemon's answer to POST /api/v1/measure.</param>
    public void Add(JsonElement reading, Bearing? to)
    {
        var bits = reading.GetProperty("phaseBits").GetInt32();

        // Every cell is a number, a time or hex, so none needs quotes.
        (string Name, object? Value)[] cells =
        [
            ("time", $"{reading.GetProperty("time").GetDateTimeOffset():O}"),
            ("azimuth_deg", to?.AzimuthDeg),
            ("elevation_deg", to?.ElevationDeg),
            ("pattern", PatternText.ToHex(reading.GetProperty("states").Deserialize<byte[]>(JsonOutput.Options), bits)),
            (reading.Find("powerDbm") is null ? "gain_db" : "power_dbm", LevelDb(reading)),
            ("re", Only("re")),
            ("im", Only("im")),
            ("simulated", reading.GetProperty("simulated").GetBoolean() ? 1 : 0),
            ("elements", reading.GetProperty("elements").GetInt32()),
            ("phase_bits", bits),
            ("format_version", MeasurementTable.FormatVersion),
        ];
        cells = Array.FindAll(cells, cell => cell.Value is not null);
        var names = string.Join(',', cells.Select(cell => cell.Name));
        if (header is null)
        {
            WriteLine(header = names);
        }

        WriteLine(
            names == header
                ? string.Join(',', cells.Select(cell => cell.Value))
                : throw new InputException(
                    "The sounder's settings changed in mid-sweep. The rows so far are kept; start a new sweep."
                )
        );

        double? Only(string name) =>
            reading.Find(name) is { } values && values.GetArrayLength() == 1 ? values[0].GetDouble() : null;
    }

    public void Dispose() => file?.Dispose();

    private void WriteLine(string line)
    {
        if (path is null)
        {
            Console.Out.WriteLine(line);
            return;
        }

        OutputFile.Guard(path, () => (
                file ??= new StreamWriter(
                    path,
                    new FileStreamOptions
                    {
                        Mode = FileMode.Append,
                        Access = FileAccess.Write,
                        BufferSize = 0,
                    }
                )
                {
                    AutoFlush = true,
                }
            ).Write(line + "\n"));
    }
}
