using System.IO.Compression;
using IrsController.Beamforming;
using IrsController.IO.Text;

namespace IrsController.Sounders.Formats;

/// <param name="Notes">What was assumed in reading it, for the user to check.</param>
internal sealed record Estimate(Channel Channel, IReadOnlyList<string> Notes);

/// <summary>Reads a channel from .npz, .mat, HDF5 or JSON, told apart by content.</summary>
internal static class ChannelFile
{
    public static Estimate Read(string path, ChannelNaming naming)
    {
        using var stream = InputFile.Open(path);
        using var seekable = stream.CanSeek
            ? null
            : new MemoryStream(InputFile.ReadBytes(stream, path, Limits.MaxFileBytes));
        return Read(seekable ?? (Stream)stream, path, naming);
    }

    /// <param name="allowHdf5">An HDF5 file can refer to other files on this machine, so one from the network is refused.</param>
    public static Estimate Read(Stream stream, string source, ChannelNaming naming, bool allowHdf5 = true) =>
        WithVariables(stream, source, variables => ChannelAssembler.Assemble(variables, naming), allowHdf5);

    public static T WithVariables<T>(
        Stream stream,
        string source,
        Func<IReadOnlyList<Variable>, T> use,
        bool allowHdf5 = true
    )
    {
        try
        {
            RequireUnpackedSize(stream.Length);
            return Dispatch(stream, source, allowHdf5, variables =>
                variables.Take(Variable.MaxPerFile + 1).ToArray() is { Length: <= Variable.MaxPerFile } all
                    ? use(all)
                    : throw new InputException(
                        $"holds more than {Variable.MaxPerFile} variables. Save only the channel."
                    )
            );
        }
        catch (InputException error) when (!error.Message.StartsWith(source, StringComparison.Ordinal))
        {
            throw new InputException($"{source}: {error.Message}", error);
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException)
        {
            var cause =
                error is EndOfStreamException ? "it ends too early" : UserText.Printable(error.Message.TrimEnd('.'));
            throw new InputException(
                $"{source}: cannot be read as a channel: {cause}. Save it again, and let the writer finish.",
                error
            );
        }
        catch (OutOfMemoryException error)
        {
            throw new InputException(
                $"{source}: there is not enough memory for this channel. Use fewer subcarriers or elements.",
                error
            );
        }
    }

    public static void RequireUnpackedSize(double bytes)
    {
        if (bytes > Limits.MaxFileBytes)
        {
            throw new InputException(
                $"is {bytes / Limits.MaxFileBytes:0.##} GiB once unpacked; the limit is 1 GiB. Save only the channel, or a smaller one."
            );
        }
    }

    private static T Dispatch<T>(Stream stream, string source, bool allowHdf5, Func<IEnumerable<Variable>, T> use)
    {
        var buffer = new byte[4096];
        var head = buffer.AsSpan(0, stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        stream.Position = 0;
        if (head.StartsWith("PK"u8))
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            return use(NpzReader.Read(archive));
        }

        // A MAT header ends with its version and the letters MI in the writer's byte order.
        var ending =
            head.Length >= MatReader.HeaderBytes ? head[(MatReader.HeaderBytes - 4)..MatReader.HeaderBytes] : [];
        if (ending is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'])
        {
            return use(new MatReader(stream, bigEndian: ending[2] == 'M').Read());
        }

        if (ending is [0, 2, (byte)'I', (byte)'M'] || head.StartsWith(Hdf5Reader.Magic))
        {
            return allowHdf5
                ? Hdf5Reader.Read(stream, fromMatlab: !head.StartsWith(Hdf5Reader.Magic), use)
                : throw new InputException(
                    "MAT v7.3 and HDF5 are not taken over HTTP, as they can refer to other files. Save it with -v7, or as .npz."
                );
        }

        var text = TextDecoder.Decode(head).TrimStart();
        if (
            text is ['{' or '/', ..]
            && LenientJson.Parse(TextDecoder.Decode(InputFile.ReadBytes(stream, source, Limits.MaxFileBytes)), source)
                is { ValueKind: System.Text.Json.JsonValueKind.Object } root
        )
        {
            return use(JsonReader.Read(root));
        }

        throw new InputException(
            text.Length == 0 ? "is empty. Save the channel to it."
            : head.StartsWith(NpzReader.NpyMagic)
                ? "is a single .npy array. Save the named arrays together: numpy.savez(file, direct=..., cascaded=...)."
            : text.StartsWith("# Created by Octave", StringComparison.Ordinal)
            || text.StartsWith("# name:", StringComparison.Ordinal)
            || head.StartsWith("Octave-1"u8)
                ? "is in Octave's own format. Save it with -v7: save -v7 channel.mat direct incident reflected"
            : "is not a channel file. Save the channel as .npz, as .mat (-v6, -v7 or -v7.3) or as a JSON object."
        );
    }
}
