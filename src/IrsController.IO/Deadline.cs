using System.Diagnostics;

namespace IrsController.IO;

/// <summary>
/// The end of an exchange with a device. It runs on the real clock, as the operating system's own waits do.
/// </summary>
public readonly struct Deadline(TimeSpan allowed)
{
    /// <summary>The longest that one wait in the kernel lasts, so that cancellation is seen promptly.</summary>
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(100);

    private readonly long started = Stopwatch.GetTimestamp();

    public TimeSpan Remaining => TimeSpan.FromTicks(Math.Max(0, (allowed - Stopwatch.GetElapsedTime(started)).Ticks));

    public bool HasPassed => Remaining == TimeSpan.Zero;

    /// <summary>Whole milliseconds, rounded up so that a wait never spins.</summary>
    public TimeSpan NextSlice =>
        TimeSpan.FromMilliseconds(Math.Ceiling(Math.Min(Remaining.TotalMilliseconds, Slice.TotalMilliseconds)));

    /// <summary>Waits slice by slice until one wait succeeds. Past the deadline it still looks once.</summary>
    public bool WaitInSlices(Func<TimeSpan, bool> wait, CancellationToken cancellation)
    {
        do
        {
            cancellation.ThrowIfCancellationRequested();
            if (wait(NextSlice))
            {
                return true;
            }
        } while (!HasPassed);

        return false;
    }

    public static Deadline InMs(double milliseconds) => new(TimeSpan.FromMilliseconds(milliseconds));

    /// <param name="duration">What is left of a wait, which may be over already.</param>
    public static void Sleep(TimeSpan duration, CancellationToken cancellation)
    {
        if (duration > TimeSpan.Zero && cancellation.WaitHandle.WaitOne(duration))
        {
            throw new OperationCanceledException(cancellation);
        }
    }
}
