using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>Opens a file that a user named, and turns every way that can fail into a clear error.</summary>
public static class InputFile
{
    /// <summary>Leaves other programs free to rewrite, rename or delete the file meanwhile.</summary>
    public static FileStream Open(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = error switch
            {
                _ when Directory.Exists(path) => "this is a folder. Name a file.",
                FileNotFoundException or DirectoryNotFoundException or ArgumentException =>
                    "no such file. Check the path.",
                UnauthorizedAccessException => $"permission denied. Let the user '{Environment.UserName}' read it.",
                _ => $"cannot be read: {error.Message}",
            };
            throw new InputException($"{path}: {cause}", error);
        }
    }

    public static byte[] ReadBytes(Stream stream, string path, int maxBytes)
    {
        if (stream.CanSeek && stream.Length > maxBytes)
        {
            throw TooLarge();
        }

        // A pipe or device has no length, so the limit is also kept while reading.
        using var content = new MemoryStream();
        var block = new byte[16_384];
        try
        {
            for (int count; (count = stream.Read(block)) > 0; )
            {
                if (content.Length + count > maxBytes)
                {
                    throw TooLarge();
                }

                content.Write(block, 0, count);
            }
        }
        catch (IOException error)
        {
            throw new InputException($"{path}: cannot be read: {error.Message}", error) { File = path };
        }

        return content.ToArray();

        InputException TooLarge() =>
            new InputException(
                $"{path}: larger than the limit of {maxBytes >> 20} MiB. Check that this is the right file."
            )
            {
                File = path,
            };
    }

    public static bool Begins(string path, string start)
    {
        using var reader = new StreamReader(Open(path));
        var letters = new char[start.Length];
        return letters.AsSpan(0, reader.ReadBlock(letters)).SequenceEqual(start);
    }

    public static string ReadText(string path, int maxBytes)
    {
        using var stream = Open(path);
        return ToText(ReadBytes(stream, path, maxBytes), path, "Save it as text, such as CSV or JSON.");
    }

    /// <param name="remedy">For a file that is not text.</param>
    internal static string ToText(byte[] content, string source, string remedy) =>
        BinaryFormats.Describe(content) is { } format
            ? throw new InputException($"{source}: is {format}, which is not read here. {remedy}")
            : TextDecoder.Decode(content);
}
