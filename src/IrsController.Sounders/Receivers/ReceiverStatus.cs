using System.Text.Json.Serialization;

namespace IrsController.Sounders.Receivers;

public enum ReceiverState
{
    Waiting,
    Working,
    Failed,
}

/// <param name="LastError">The latest fault, which is kept after the receiver has recovered.</param>
public sealed record ReceiverStatus(
    string Name,
    double Weight,
    SounderDriver Driver,
    Measures Measures,
    string Identity,
    ReceiverState State,
    long DroppedFrames,
    string? LastError
)
{
    /// <summary>The same fault without the receiver's name, for a line that names it already.</summary>
    [JsonIgnore]
    public string? Cause { get; init; }
}
