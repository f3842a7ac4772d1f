using System.Numerics;
using System.Runtime.InteropServices;
using IrsController.Beamforming;

namespace IrsController.Sounders.Repeats;

/// <summary>Notes the repeated readings of a source that is not ours to trigger again.</summary>
internal sealed class RepeatWatch : IReadingSounder
{
    private readonly IReadingSounder source;
    private readonly NoteBoard notes = new();
    private readonly RepeatLog log;

    public RepeatWatch(IReadingSounder source)
    {
        this.source = source;
        log = new(notes);
    }

    public string Identity => source.Identity;

    public long DroppedFrames => source.DroppedFrames;

    public IReadOnlyList<string> Notes => [.. source.Notes, .. notes.All];

    public Reading Read(CancellationToken cancellation)
    {
        var reading = source.Read(cancellation);
        log.File(
            reading.Response is { } response
                ? MemoryMarshal.Cast<Complex, double>(response).ToArray()
                : [reading.LevelDb]
        );
        return reading;
    }

    public void Dispose() => source.Dispose();
}
