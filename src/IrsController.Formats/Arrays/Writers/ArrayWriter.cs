using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays.Writers;

public enum ArrayFormat
{
    Npz,
    Mat,
    Json,
}

/// <summary>Writes named arrays for numpy, MATLAB or anything that reads JSON.</summary>
public static class ArrayWriter
{
    /// <param name="key">The flag that gave the path, for errors.</param>
    public static ArrayFormat FormatOf(string path, string key) =>
        Find(Path.GetExtension(path).TrimStart('.'))
        ?? throw new InputException($"{key} is {UserText.Quote(path)}. End the name with .npz, .mat or .json.");

    public static ArrayFormat FormatNamed(string name, string key) =>
        Find(name) ?? throw new InputException($"{key} is {UserText.Quote(name)}. Use npz, mat or json.");

    /// <summary>The stream need not seek, and stays open.</summary>
    public static void Write(Stream stream, ArrayFormat format, IReadOnlyList<NamedArray> arrays)
    {
        Action<Stream, IReadOnlyList<NamedArray>> write = format switch
        {
            ArrayFormat.Npz => NpzWriter.Write,
            ArrayFormat.Mat => MatWriter.Write,
            _ => JsonArrayWriter.Write,
        };
        write(stream, arrays);
    }

    private static ArrayFormat? Find(string name) =>
        name.Trim().ToLowerInvariant() switch
        {
            "npz" => ArrayFormat.Npz,
            "mat" => ArrayFormat.Mat,
            "json" => ArrayFormat.Json,
            _ => null,
        };
}
