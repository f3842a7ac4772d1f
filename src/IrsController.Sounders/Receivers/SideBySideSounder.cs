using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Sounders.Receivers;

/// <summary>
/// Reads all of Sounder:Receivers at once. Every call asks each of them anew, so what one measured for a call that
/// failed is never joined to another's later reading.
/// </summary>
internal sealed class SideBySideSounder(ReceiverConnection[] receivers, TimeSpan longestReading) : IReadingSounder
{
    private const int StopMs = 3000;

    public string Identity => string.Join("; ", Receivers.Select(status => $"{status.Name}: {status.Identity}"));

    public long DroppedFrames => Receivers.Sum(status => status.DroppedFrames);

    public IReadOnlyList<string> Notes => [.. receivers.SelectMany(receiver => receiver.Notes)];

    public IReadOnlyList<ReceiverStatus> Receivers => Array.ConvertAll(receivers, receiver => receiver.Status);

    public bool Pretends => receivers.Any(receiver => receiver.Pretends);

    public static SideBySideSounder Create(SounderSettings settings, SounderContext context)
    {
        var sources = settings.Sources();
        var turns = sources
            .Select(source => source.Traits().Device(source))
            .OfType<string>()
            .CountBy(device => device)
            .Where(users => users.Value > 1)
            .ToDictionary(users => users.Key, _ => new Lock());
        var made = new List<ReceiverConnection>();
        foreach (var (receiver, source) in settings.ReceiverSet()!.All.Zip(sources))
        {
            try
            {
                var sounder = (IReadingSounder)SounderDrivers.Create(source, context with { Receiver = made.Count })!;
                var turn = turns.GetValueOrDefault(source.Traits().Device(source) ?? "");
                made.Add(new(receiver, source, sounder, turn));
            }
            catch (InputException error)
            {
                made.ForEach(earlier => earlier.Worker.Dispose());
                throw new InputException(ReceiverConnection.About(receiver, error.Message), error);
            }
        }

        return new([.. made], settings.LongestReading());
    }

    public Reading Read(CancellationToken cancellation)
    {
        using var thisCall = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var calls = Array.ConvertAll(receivers, receiver => receiver.Begin(thisCall.Token));
        try
        {
            // All are awaited, also after one has failed, so that the health of each is known.
            var deadline = new Deadline(longestReading);
            foreach (var call in calls)
            {
                Task.WaitAny([call], (int)deadline.Remaining.TotalMilliseconds, cancellation);
            }

            cancellation.ThrowIfCancellationRequested();
            var faults = receivers.Zip(calls, FaultOf).OfType<DeviceException>().ToArray();
            return faults is [var first, ..]
                ? throw new DeviceException(string.Join(' ', faults.Select(fault => fault.Message)), first)
                : Reading.OfReceivers(Array.ConvertAll(calls, call => call.GetAwaiter().GetResult()));
        }
        finally
        {
            thisCall.Cancel();
        }
    }

    public void Dispose()
    {
        Array.ForEach(receivers, receiver => receiver.Worker.Dispose());

        // The next sounder may need the same ports.
        var deadline = Deadline.InMs(StopMs);
        Array.ForEach(receivers, receiver => receiver.Worker.AwaitEnd(deadline));
    }

    private DeviceException? FaultOf(ReceiverConnection receiver, Task<ReceiverReading> call) =>
        call.IsCompleted
            ? call.Exception?.InnerException as DeviceException
            : receiver.Fail($"no reading came within {longestReading.TotalMilliseconds} ms. Check the device.");
}
