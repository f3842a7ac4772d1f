using System.Diagnostics;
using IrsController.IO;

namespace IrsController.Sounders.Streams;

/// <summary>
/// Tells live frames from a sender's backlog by their pace. One empty poll proves nothing, since more may be on its
/// way. But a backlog comes as fast as it can be carried, and only a live stream leaves the reader time to spare.
/// </summary>
internal sealed class BacklogGauge
{
    /// <summary>The spare time that shows a stream to be live. It outlasts one turn of another thread.</summary>
    public const int ProofMs = 5;

    /// <summary>The longest pause that is still taken for a stall in the midst of a large backlog.</summary>
    public const int MostDoubtMs = 500;

    /// <summary>A backlog comes faster than this over gigabit Ethernet, and several times faster on one host.</summary>
    private const double BacklogBytesPerMs = 100_000;

    /// <summary>Even a sender in Python hands over a small frame in less than this.</summary>
    private const double BacklogMsPerFrame = 0.05;

    private double spareMs;
    private IFrameSource? heardFrom;

    public bool IsBehind => spareMs < 0;

    public bool HasCaughtUp => spareMs >= ProofMs;

    /// <summary>Asks for new proof, and for this much spare time besides.</summary>
    public void Doubt(double doubtMs = 0) => spareMs = Math.Min(spareMs, -doubtMs);

    public byte[]? Next(IFrameSource source, int waitMs, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var frame = source.Next(Deadline.InMs(waitMs), cancellation);

        // Silence before the first frame may be a connection not yet made, and an overlong wait is our own stall.
        var waitedMs = heardFrom == source ? Math.Min(Stopwatch.GetElapsedTime(started).TotalMilliseconds, waitMs) : 0;
        var carriedMs = frame is null ? 0 : BacklogMsPerFrame + frame.Length / BacklogBytesPerMs;
        spareMs = Math.Clamp(spareMs + waitedMs - carriedMs, -MostDoubtMs, ProofMs);
        heardFrom = frame is null ? heardFrom : source;
        return frame;
    }
}
