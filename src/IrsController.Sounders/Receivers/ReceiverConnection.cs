using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.IO;

namespace IrsController.Sounders.Receivers;

/// <summary>One of Sounder:Receivers: its sounder, the thread that makes its blocking calls, and its health.</summary>
internal sealed class ReceiverConnection(Receiver receiver, SounderSettings settings, IReadingSounder sounder)
{
    private volatile Health health = new(ReceiverState.Waiting, null);

    public WorkerThread Worker { get; } = new($"receiver {receiver.Name}", sounder);

    public IEnumerable<string> Notes => sounder.Notes.Select(note => ReceiverPlan.Reword(receiver.Name, note));

    public ReceiverStatus Status
    {
        get
        {
            var now = health;
            return new(
                receiver.Name,
                receiver.Weight,
                settings.Driver,
                settings.Measured(),
                sounder.Identity,
                now.State,
                sounder.DroppedFrames,
                now.LastError
            );
        }
    }

    /// <summary>Asks for a reading. It begins once any earlier one has ended, and replaces one that waits.</summary>
    public Task<ReceiverReading> Begin(CancellationToken cancellation)
    {
        var call = new Task<ReceiverReading>(() => Read(cancellation));
        Worker.Post(() => call.RunSynchronously(TaskScheduler.Default));
        return call;
    }

    /// <summary>Marks the receiver as failed, and returns the error that names it.</summary>
    public DeviceException Fail(string message, Exception? cause = null)
    {
        var error = new DeviceException(ReceiverPlan.Reword(receiver.Name, message), cause);
        health = new(ReceiverState.Failed, error.Message);
        return error;
    }

    private ReceiverReading Read(CancellationToken cancellation)
    {
        try
        {
            cancellation.ThrowIfCancellationRequested();
            var reading = sounder.Read(cancellation);
            cancellation.ThrowIfCancellationRequested();
            health = health with { State = ReceiverState.Working };
            return new(receiver.Name, receiver.Weight, reading);
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            throw Fail(error.Message, error);
        }
    }

    private sealed record Health(ReceiverState State, string? LastError);
}
