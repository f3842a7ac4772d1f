using IrsController.Beamforming;
using PureHDF;
using PureHDF.Filters;

namespace IrsController.Formats.Arrays;

/// <summary>Unpacks h5py's compression="lzf": runs of literal bytes, and copies of what came before.</summary>
internal sealed class LzfFilter : IH5Filter
{
    private const int LongestLiteral = 32;
    private const int LongCopy = 7;
    private const ushort ShuffleId = 2;

    // Of the dataset being read: a filter is told nothing of the others.
    private static readonly AsyncLocal<ushort[]> Pipeline = new();
    private static readonly AsyncLocal<uint> TypeBytes = new();

    public ushort FilterId => 32000;

    public string Name => "lzf";

    public static void PrepareFor(IH5Dataset dataset)
    {
        Pipeline.Value = Hdf5Internals.FilterIds(dataset);
        TypeBytes.Value = (uint)dataset.Type.Size;
    }

    public Memory<byte> Filter(FilterInfo info)
    {
        // h5py stores a chunk that will not shrink as it is, and marks this filter as skipped. PureHDF 2.2 then skips
        // the filter before this one instead, so that one is undone here.
        if (info.Buffer.Length == info.ChunkSize)
        {
            return Pipeline.Value?.TakeWhile(id => id != FilterId).LastOrDefault() switch
            {
                0 => info.Buffer,
                ShuffleId => new ShuffleFilter().Filter(info with { Parameters = [TypeBytes.Value] }),
                _ => throw new InputException("combines LZF with a filter other than shuffle. Save it with gzip."),
            };
        }

        var packed = info.Buffer.Span;
        var chunk = new byte[info.ChunkSize];
        var written = 0;
        while (!packed.IsEmpty)
        {
            int control = packed[0];
            if (control < LongestLiteral)
            {
                packed.Slice(1, control + 1).CopyTo(chunk.AsSpan(written));
                packed = packed[(control + 2)..];
                written += control + 1;
                continue;
            }

            var isLong = control >> 5 == LongCopy;
            var end = written + (control >> 5) + (isLong ? packed[1] : 0) + 2;
            var distance = (control & 0x1F) * 256 + packed[isLong ? 2 : 1] + 1;
            packed = packed[(isLong ? 3 : 2)..];

            // Byte by byte, since a copy may overlap what it writes.
            for (; written < end; written++)
            {
                chunk[written] = chunk[written - distance];
            }
        }

        return written == chunk.Length ? chunk : throw new InvalidDataException("an LZF chunk is too short");
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException("LZF is only read.");
}
