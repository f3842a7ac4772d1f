using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.IO;

namespace IrsController.Sounders.Receivers;

/// <summary>One of Sounder:Receivers: its sounder, the thread that makes its blocking calls, and its health.</summary>
internal sealed class ReceiverThread(Receiver receiver, SounderSettings settings, IReadingSounder sounder)
{
    private readonly object gate = new();
    private Thread? thread;
    private Action? next;
    private bool stopping;
    private volatile Health health = new(ReceiverState.Waiting, null);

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
        lock (gate)
        {
            if (thread is null)
            {
                thread = new Thread(Serve) { IsBackground = true, Name = $"receiver {receiver.Name}" };
                thread.Start();
            }

            var call = new Task<ReceiverReading>(() => Read(cancellation));
            next = () => call.RunSynchronously(TaskScheduler.Default);
            Monitor.Pulse(gate);
            return call;
        }
    }

    /// <summary>Marks the receiver as failed, and returns the error that names it.</summary>
    public DeviceException Fail(string message, Exception? cause = null)
    {
        var error = new DeviceException(ReceiverPlan.Reword(receiver.Name, message), cause);
        health = new(ReceiverState.Failed, error.Message);
        return error;
    }

    /// <summary>The sounder is disposed as soon as no call is inside it.</summary>
    public void Stop()
    {
        lock (gate)
        {
            if (thread is null && !stopping)
            {
                sounder.Dispose();
            }

            stopping = true;
            Monitor.Pulse(gate);
        }
    }

    public void AwaitEnd(Deadline deadline) => thread?.Join(deadline.Remaining);

    private void Serve()
    {
        while (TakeCall() is { } call)
        {
            call();
        }

        sounder.Dispose();
    }

    private Action? TakeCall()
    {
        lock (gate)
        {
            while (next is null && !stopping)
            {
                Monitor.Wait(gate);
            }

            var call = stopping ? null : next;
            next = null;
            return call;
        }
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
