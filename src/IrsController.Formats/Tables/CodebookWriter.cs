using System.Text;
using IrsController.Beamforming;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>Writes patterns as a codebook that <see cref="Codebook"/> reads back.</summary>
public sealed class CodebookWriter
{
    /// <summary>So many keep even JSON of 8 bits under the size that is read back.</summary>
    public const int MaxStates = 50_000_000;

    private const int FormatVersion = 1;
    private const string Azimuth = "azimuth_deg";
    private const string Elevation = "elevation_deg";
    private const string Distance = "distance_m";

    /// <summary>Null for CSV.</summary>
    private readonly ArrayFormat? format;

    /// <summary>Refuses a name of no known format.</summary>
    public CodebookWriter(string path, string flag)
    {
        format = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".csv" => null,
            ".mat" or ".npz" or ".json" => ArrayWriter.FormatOf(path, flag),
            _ => throw new InputException(
                $"{flag} is {UserText.Quote(path)}. End the name with .csv, .mat, .npz or .json."
            ),
        };
    }

    public static IReadOnlyList<string> Names { get; } =
    ["format_version", "pattern", "patterns", Azimuth, Elevation, Distance, "elements", "phase_bits", "columns"];

    /// <param name="beams">One for each pattern, or none.</param>
    public void Write(Stream stream, SurfaceModel surface, byte[][] patterns, IReadOnlyList<Bearing> beams)
    {
        List<(string Name, Func<int, double> Value)> labels = beams is []
            ? []
            : [(Azimuth, row => beams[row].AzimuthDeg), (Elevation, row => beams[row].ElevationDeg)];
        if (beams is [{ DistanceM: not null }, ..])
        {
            labels.Add((Distance, row => beams[row].DistanceM!.Value));
        }

        (string Name, int Value)[] constants =
        [
            ("elements", surface.Elements),
            ("phase_bits", surface.PhaseBits),
            ("columns", surface.Columns),
            ("format_version", FormatVersion),
        ];
        if (format is { } arrays)
        {
            var elements = surface.Elements;
            ArrayWriter.Write(
                stream,
                arrays,
                [
                    NamedArray.Bytes("patterns", [patterns.Length, elements], i =>
                        patterns[i / elements][i % elements]
                    ),
                    .. labels.Select(label => NamedArray.Reals(label.Name, [patterns.Length], label.Value)),
                    .. constants.Select(constant => NamedArray.Integers(constant.Name, [], _ => constant.Value)),
                ]
            );
            return;
        }

        using var writer = new StreamWriter(stream, new UTF8Encoding(), leaveOpen: true) { NewLine = "\n" };
        string[] names = [.. labels.Select(label => label.Name), "pattern", .. constants.Select(each => each.Name)];
        var ending = string.Join(',', constants.Select(constant => constant.Value));
        writer.WriteLine(string.Join(',', names));
        foreach (var (row, states) in patterns.Index())
        {
            var direction = string.Concat(labels.Select(label => $"{label.Value(row)},"));
            writer.WriteLine($"{direction}{PatternText.ToHex(states, surface.PhaseBits)},{ending}");
        }
    }
}
