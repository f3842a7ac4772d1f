using IrsController.Control.Modes;
using IrsController.Control.Status;
using IrsController.Formats;
using IrsController.IO.Links;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Campaigns.Client;

/// <summary>
/// How long a daemon that works may take over a request. A client that gives up sooner never gets an answer.
/// </summary>
public static class AnswerTime
{
    private static readonly TimeSpan Least = TimeSpan.FromMinutes(1);

    /// <summary>Frames, replies and hex can swell a pattern so much on the wire, and it may be sent again.</summary>
    private const int WireFactor = 8;

    public static TimeSpan OfUpdate(DaemonStatus status) => Least + Update(status);

    public static TimeSpan OfReading(DaemonStatus status) =>
        Least
        + RequestReader.Attempts
            * (
                Update(status)
                + TimeSpan.FromMilliseconds(status.Settings.Training.SettleMs)
                + status.Settings.Sounder.LongestReading()
            );

    private static TimeSpan Update(DaemonStatus status)
    {
        var surface = status.Settings.Surface;
        var bytes = PackedStates.ByteCount(status.Surface.Elements ?? 1, status.Surface.PhaseBits ?? 1);
        return TimeSpan.FromMilliseconds(
            surface
                .Tiles.Values.Append<BoardSettings>(surface)
                .Max(board => board.TimeoutMs + WireFactor * ByteLink.WireTimeMs(bytes, board.BaudRate))
        );
    }
}
