using System.IO.Compression;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

/// <summary>The variables of an .npz, .npy, .mat, HDF5 or JSON file, told apart by content.</summary>
public sealed class ArrayFile : IDisposable
{
    private const int MaxWithNested = Containers.MaxItems + 2 * Variable.MaxPerFile;

    private readonly List<IDisposable> held = [];

    private ArrayFile() { }

    private enum Container
    {
        Zip,
        Npy,
        Mat4,
        Mat5,
        Mat73,
        Hdf5,
    }

    /// <summary>They can be loaded until the file is disposed, inside <see cref="Guard"/>.</summary>
    public IReadOnlyList<Variable> Variables { get; private set; } = [];

    public static T Read<T>(string path, Func<IReadOnlyList<Variable>, T> use)
    {
        using var stream = InputFile.Open(path);
        return Read(stream, path, use);
    }

    /// <param name="allowHdf5">HDF5 can refer to other files on this machine, so the network may not send it.</param>
    internal static T Read<T>(Stream stream, string source, Func<IReadOnlyList<Variable>, T> use, bool allowHdf5 = true)
    {
        using var file = Open(stream, source, allowHdf5);
        return Guard(source, () => use(file.Variables));
    }

    /// <summary>Leaves the stream open.</summary>
    internal static ArrayFile Open(Stream stream, string source, bool allowHdf5 = true)
    {
        var file = new ArrayFile();
        try
        {
            file.Variables = Guard(source, () => file.List(stream, source, allowHdf5));
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Whether a file that begins so is in one of the binary formats that are read.</summary>
    internal static bool IsBinary(ReadOnlySpan<byte> head) => ContainerOf(head) is not null;

    /// <summary>Turns every way in which reading can fail into an error that names the file.</summary>
    internal static T Guard<T>(string source, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error) when (error.File != source)
        {
            throw new InputException($"{source}: {error.Message}", error);
        }
        catch (EndOfStreamException error)
        {
            throw new InputException(
                $"{source}: cannot be read: it ends too early. Save or copy it again, and let the writer finish.",
                error
            );
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException)
        {
            var cause = UserText.Printable(error.Message.TrimEnd('.'));
            var remedy = error is IOException ? "Check the disk." : "Save it again.";
            throw new InputException($"{source}: cannot be read: {cause}. {remedy}", error);
        }
        catch (OutOfMemoryException error)
        {
            throw new InputException($"{source}: there is not enough memory for it. Save smaller arrays.", error);
        }
    }

    internal static void RequireUnpackedSize(double bytes)
    {
        if (bytes > Limits.MaxFileBytes)
        {
            throw new InputException(
                $"is {bytes / Limits.MaxFileBytes:0.##} GiB once unpacked; the limit is 1 GiB. "
                    + "Save only what is needed, or smaller arrays."
            );
        }
    }

    /// <summary>The array grows as bytes really arrive, so a file that only claims to be large costs little.</summary>
    internal static byte[] ReadBytes(Stream stream, long count)
    {
        byte[] bytes = [];
        while (bytes.Length < count)
        {
            var done = bytes.Length;
            Array.Resize(ref bytes, (int)Math.Min(count, 4L * done + (1 << 16)));
            stream.ReadExactly(bytes.AsSpan(done));
        }

        return bytes;
    }

    public void Dispose() => held.ForEach(resource => resource.Dispose());

    private static Container? ContainerOf(ReadOnlySpan<byte> head)
    {
        // A MAT header ends with its version and the letters MI in the writer's byte order.
        var ending = head.Length >= MatReader.HeaderBytes ? head.Slice(MatReader.HeaderBytes - 4, 4) : [];
        return head is [(byte)'P', (byte)'K', < 9, ..] ? (IsOwnZip(head) ? Container.Zip : null)
            : head.StartsWith(NumpyReader.Magic) ? Container.Npy
            : head.StartsWith(Hdf5Reader.Magic) ? Container.Hdf5
            : Mat4Reader.Begins(head) ? Container.Mat4
            : ending is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'] ? Container.Mat5
            : ending is [0, 2, (byte)'I', (byte)'M'] ? Container.Mat73
            : null;
    }

    private static bool IsOwnZip(ReadOnlySpan<byte> head) =>
        head.IndexOf(".npy"u8) >= 0 || ForeignFormats.Name(head) is null;

    private static Variable[] ReadJson(Stream stream, string source, ReadOnlySpan<byte> head)
    {
        if (head is not [(byte)'{', not 0, ..] && ForeignFormats.Refusal(head) is { } refusal)
        {
            throw new InputException(refusal);
        }

        var start = TextDecoder.Decode(head).TrimStart();
        if (start is ['{' or '[' or '/', ..] || (start.Length == 0 && head.Length == BinaryFormats.HeadBytes))
        {
            var text = TextDecoder.Decode(InputFile.ReadBytes(stream, source, Limits.MaxFileBytes));
            return JsonReader.Read(Parse(text, source));
        }

        throw new InputException(
            start.Length == 0 ? "is empty. Save the arrays to it."
            : head.StartsWith("MATLAB"u8) ? "ends within its MAT header. Save it again, and let the writer finish."
            : $"is {(start.Contains('\0') ? "binary data of no known format" : "plain text, such as CSV")}, which is "
                + "not read here. Save the arrays as .npz, .npy, .mat, HDF5 or a JSON object."
        );
    }

    private static JsonElement Parse(string text, string source)
    {
        try
        {
            return LenientJson.Parse(text, source);
        }
        catch (InputException)
            when (text.Trim().Split('\n', 2) is [var first, _] && LenientJson.TryParse(first) is not null)
        {
            throw new InputException(
                "has several JSON values, one to a line, as a recording has. Save one object of arrays, "
                    + "or give a log of readings to irsctl fit."
            );
        }
        catch (InputException) when (LenientJson.TryParsePrinted(text) is { } withNaN)
        {
            return withNaN;
        }
    }

    private Variable[] List(Stream stream, string source, bool allowHdf5)
    {
        stream = stream.CanSeek ? stream : new MemoryStream(InputFile.ReadBytes(stream, source, Limits.MaxFileBytes));
        RequireUnpackedSize(stream.Length);
        var buffer = new byte[BinaryFormats.HeadBytes];
        stream.Position = 0;
        var head = buffer.AsSpan(0, stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        stream.Position = 0;
        var container = ContainerOf(head);
        var variables = container switch
        {
            Container.Zip => ReadZip(stream),
            Container.Npy => NumpyReader.ReadArray(stream, Path.GetFileNameWithoutExtension(source)),
            Container.Mat4 => Mat4Reader.Read(stream),
            Container.Mat5 => Hold(new MatReader(stream, bigEndian: head[MatReader.HeaderBytes - 2] == 'M')).Read(),
            Container.Mat73 or Container.Hdf5 when !allowHdf5 => throw new InputException(
                "MAT v7.3 and HDF5 are not taken over HTTP, as they can refer to other files. "
                    + "Save it with -v7, or as .npz."
            ),
            Container.Mat73 or Container.Hdf5 => Hold(new Hdf5Reader(stream, container == Container.Mat73)).Read(),
            _ => ReadJson(stream, source, head),
        };
        var all = variables.Take(MaxWithNested + 1).ToArray();
        return
            all.Length <= MaxWithNested
            && all.Count(variable => variable.Name == variable.LeafName) <= Variable.MaxPerFile
            ? all
            : throw new InputException($"holds more than {Variable.MaxPerFile} variables. Save only what is needed.");
    }

    private IEnumerable<Variable> ReadZip(Stream stream)
    {
        ZipArchive archive;
        try
        {
            archive = Hold(new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true));
        }
        catch (InvalidDataException error)
        {
            // A zip's directory is the last thing written.
            throw new EndOfStreamException(error.Message, error);
        }

        var names = archive.Entries.Select(entry => entry.FullName).ToArray();
        return names.Length == 0 || names.Any(name => name.EndsWith(".npy", StringComparison.Ordinal))
            ? NumpyReader.ReadArchive(archive)
            : throw new InputException(ForeignFormats.ZipRefusal(names));
    }

    private T Hold<T>(T resource)
        where T : IDisposable
    {
        held.Add(resource);
        return resource;
    }
}
