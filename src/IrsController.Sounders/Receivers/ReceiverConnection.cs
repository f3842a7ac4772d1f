using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.IO;

namespace IrsController.Sounders.Receivers;

/// <summary>One of Sounder:Receivers: its sounder, the thread that makes its blocking calls, and its health.</summary>
/// <param name="turn">Null unless other receivers are on the same instrument, as S21 and S31 are.</param>
internal sealed class ReceiverConnection(
    Receiver receiver,
    SounderSettings settings,
    IReadingSounder sounder,
    Lock? turn
)
{
    private volatile Health health = new(ReceiverState.Waiting, null);

    public WorkerThread Worker { get; } = new($"receiver {receiver.Name}", sounder);

    public IEnumerable<string> Notes => sounder.Notes.Select(note => About(receiver, note));

    public bool Pretends => sounder.Pretends;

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
                now.Cause is null ? null : About(receiver, now.Cause)
            )
            {
                Cause = now.Cause,
            };
        }
    }

    public static string About(Receiver receiver, string text) => $"Receiver {receiver.Name}: {text}";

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
        health = new(ReceiverState.Failed, message);
        return new(About(receiver, message), cause);
    }

    private ReceiverReading Read(CancellationToken cancellation)
    {
        try
        {
            cancellation.ThrowIfCancellationRequested();
            var reading = turn is null ? sounder.Read(cancellation) : ReadInTurn(turn, cancellation);
            cancellation.ThrowIfCancellationRequested();
            health = health with { State = ReceiverState.Working };
            return new(receiver.Name, receiver.Weight, reading);
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            throw Fail(error.Message, error);
        }
    }

    /// <summary>
    /// Receivers would overwrite each other's set-up, so each has the instrument to itself, and sets it up anew.
    /// </summary>
    private Reading ReadInTurn(Lock instrument, CancellationToken cancellation)
    {
        lock (instrument)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                return sounder.Read(cancellation);
            }
            finally
            {
                sounder.EndTurn();
            }
        }
    }

    private sealed record Health(ReceiverState State, string? Cause);
}
