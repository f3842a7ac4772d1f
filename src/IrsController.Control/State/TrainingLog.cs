using IrsController.Beamforming;
using IrsController.Control.Status;

namespace IrsController.Control.State;

/// <summary>The readings of one training, for the client that asked for them.</summary>
internal sealed class TrainingLog
{
    private const long MaxBytes = 256 << 20;

    /// <summary>As JSON a page is a few times as large.</summary>
    private const long PageBytes = 1 << 20;

    private readonly List<ReadingReport> readings = [];
    private long bytes;
    private int start;

    public IReadOnlyList<ReadingReport> All => readings;

    public void Add(ReadingReport reading)
    {
        bytes += BytesOf(reading);
        readings.Add(
            bytes <= MaxBytes
                ? reading
                : throw new InputException(
                    $"The training's readings take over {MaxBytes >> 20} MiB, too much to hand over. "
                        + "Allow fewer, or train without saving them."
                )
        );
    }

    /// <summary>The readings so far no longer count.</summary>
    public void Restart()
    {
        start += readings.Count > 0 ? 1 : 0;
        readings.Clear();
        bytes = 0;
    }

    public TrainingPage Page(long request, int from)
    {
        var size = readings is [var first, ..] ? Math.Max(1, PageBytes / BytesOf(first)) : 1;
        return new(request, start, readings.Count, [.. readings.Skip(from).Take((int)size)]);
    }

    private static long BytesOf(ReadingReport reading) =>
        reading.Elements + reading.Reading.Parts().Sum(part => 16L * part.Reading.Shape.Length);
}
