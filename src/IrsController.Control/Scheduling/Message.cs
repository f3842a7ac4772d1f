using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Control.Scheduling;

internal enum Urgency
{
    /// <summary>Changes neither the mode nor the intent, so it is answered inside any wait.</summary>
    Query,

    /// <summary>Ends the present mode, and waits for earlier commands.</summary>
    Command,

    /// <summary>A command that takes the place of a waiting one of its kind.</summary>
    NewestOnly,

    /// <summary>A command that goes first, and also cancels the exchange with a device that is under way.</summary>
    Preempt,
}

/// <summary>Work for the loop's thread, and the way to its caller.</summary>
internal sealed class Message(Urgency urgency, Action work, Action<Exception> fail)
{
    public Urgency Urgency => urgency;

    /// <summary>Work whose caller has given up is not begun, and ends at its next wait.</summary>
    public CancellationToken CallerGone { get; init; }

    /// <summary>Tells whether a command asks for what is so already. It then does not cost a training.</summary>
    public Func<bool>? ChangesNothing { get; init; }

    public bool LeavesTheModeAlone => CallerGone.IsCancellationRequested || ChangesNothing?.Invoke() == true;

    public void Fail(Exception error) => fail(error);

    /// <summary>An exception that is not meant for users is a bug, and ends the loop.</summary>
    public void Run()
    {
        try
        {
            CallerGone.ThrowIfCancellationRequested();
            work();
        }
        catch (OperationCanceledException)
        {
            fail(
                new DeviceException(
                    "The request was cut short by a change of settings or a stop, so nothing is confirmed. "
                        + "Send it again."
                )
            );
        }
        catch (Exception error) when (error is InputException or DeviceException or ConflictException)
        {
            fail(error);
        }
    }
}
