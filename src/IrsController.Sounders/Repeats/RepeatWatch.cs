using System.Numerics;
using System.Runtime.InteropServices;
using IrsController.Beamforming;

namespace IrsController.Sounders.Repeats;

/// <summary>Notes the repeated readings of a source that is not ours to trigger again.</summary>
internal sealed class RepeatWatch(IReadingSounder source) : IReadingSounder
{
    private readonly RepeatLog log = new(new NoteBoard());

    public string Identity => source.Identity;

    public bool Pretends => source.Pretends;

    public long DroppedFrames => source.DroppedFrames;

    public IReadOnlyList<string> Notes => [.. source.Notes, .. log.Notes.All];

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
