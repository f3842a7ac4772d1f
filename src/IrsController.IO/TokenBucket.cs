namespace IrsController.IO;

/// <summary>Allows a burst, and then one event per interval.</summary>
public sealed class TokenBucket(int burst, TimeSpan interval, TimeProvider time)
{
    private double spent;
    private long refusals;
    private long counted = time.GetTimestamp();

    /// <param name="reserve">How many tokens must be left afterwards.</param>
    public bool TryTake(int reserve = 0)
    {
        spent = Math.Max(0, spent - time.GetElapsedTime(counted) / interval);
        counted = time.GetTimestamp();
        if (spent + 1 + reserve > burst)
        {
            refusals++;
            return false;
        }

        spent++;
        return true;
    }

    /// <summary>How many events were refused since this was last called.</summary>
    public long TakeRefusals() => Interlocked.Exchange(ref refusals, 0);
}
