using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.IO;

namespace IrsController.Sounders.Receivers;

/// <summary>Parts the receive antennas of one sounder's responses into receivers.</summary>
internal sealed class SplitSounder(IReadingSounder whole, ReceiverSet receivers) : IReadingSounder
{
    public string Identity => whole.Identity;

    public long DroppedFrames => whole.DroppedFrames;

    public IReadOnlyList<string> Notes => whole.Notes;

    public bool Pretends => whole.Pretends;

    public Reading Read(CancellationToken cancellation)
    {
        var reading = receivers.Part(whole.Read(cancellation));
        return reading.Receivers!.FirstOrDefault(receiver => !receiver.Reading.IsUsable) is { } silent
            ? throw new DeviceException(
                $"{Identity}: the antennas of receiver {silent.Name} read nothing but zeros. "
                    + "Check their cables, and Sounder:Split."
            )
            : reading;
    }

    public void Dispose() => whole.Dispose();
}
