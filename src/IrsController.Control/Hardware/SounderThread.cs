using System.Collections.Concurrent;
using IrsController.Beamforming;
using IrsController.Control.Scheduling;
using IrsController.Formats.Channels;
using IrsController.Sounders;

namespace IrsController.Control.Hardware;

/// <param name="Timestamp">When it was received, on the daemon's clock.</param>
internal sealed record Arrival(Estimate Estimate, long Timestamp);

/// <summary>
/// Makes a sounder's blocking calls on a thread of its own, so that the loop stays free to tend the surface.
/// </summary>
internal sealed class SounderThread : IDisposable
{
    private readonly ISounder sounder;
    private readonly Action wake;
    private readonly TimeProvider time;
    private readonly BlockingCollection<Action> calls = [];
    private readonly Thread thread;
    private CancellationTokenSource current = new();
    private Task<Arrival>? receiving;

    public SounderThread(ISounder sounder, Action wake, TimeProvider time)
    {
        this.sounder = sounder;
        this.wake = wake;
        this.time = time;
        thread = new Thread(Serve) { IsBackground = true, Name = "sounder" };
        thread.Start();
    }

    /// <summary>
    /// Waits for the next estimate. It is asked for only now, so it is the newest; an interrupted wait loses none.
    /// </summary>
    public Arrival Receive(Scheduler scheduler)
    {
        var call = receiving ??= Begin(cancellation => new Arrival(
            ((IChannelSounder)sounder).Receive(cancellation),
            time.GetTimestamp()
        ));
        scheduler.WaitUntil(() => call.IsCompleted);
        receiving = null;
        return call.GetAwaiter().GetResult();
    }

    /// <summary>Takes a reading that begins after this call.</summary>
    public Reading Read(Scheduler scheduler)
    {
        var call = Begin(((IReadingSounder)sounder).Read);
        scheduler.WaitUntil(() => call.IsCompleted);
        return call.GetAwaiter().GetResult();
    }

    public void Cancel() => current.Cancel();

    public void Dispose()
    {
        Cancel();
        calls.CompleteAdding();

        // The next sounder may need the same port.
        thread.Join(TimeSpan.FromSeconds(2));
    }

    /// <summary>Cancels the call before it, if that is still running.</summary>
    private Task<T> Begin<T>(Func<CancellationToken, T> work)
    {
        current.Cancel();
        current = new();
        receiving = null;
        var cancellation = current.Token;
        var call = new Task<T>(() => Afford(work, cancellation));
        calls.Add(call.RunSynchronously, CancellationToken.None);
        return call;
    }

    private static T Afford<T>(Func<CancellationToken, T> work, CancellationToken cancellation)
    {
        try
        {
            return work(cancellation);
        }
        catch (OutOfMemoryException error)
        {
            throw new InputException(
                "The measurement needs more memory than there is. Use fewer elements, antennas or subcarriers.",
                error
            );
        }
    }

    private void Serve()
    {
        foreach (var call in calls.GetConsumingEnumerable())
        {
            call();
            wake();
        }

        sounder.Dispose();
    }
}
