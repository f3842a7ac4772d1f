namespace IrsController.Sounders.Receivers;

internal enum ReceiverState
{
    Waiting,
    Working,
    Failed,
}

/// <param name="LastError">The latest fault, which is kept after the receiver has recovered.</param>
internal sealed record ReceiverStatus(
    string Name,
    double Weight,
    SounderDriver Driver,
    Measures Measures,
    string Identity,
    ReceiverState State,
    long DroppedFrames,
    string? LastError
);
