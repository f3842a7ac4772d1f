using IrsController.Beamforming;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.Sounders.Receivers;

namespace IrsController.Sounders;

/// <summary>
/// A source of measurements. Calls block and come one at a time; the properties may be read from any thread.
/// A failure is a <see cref="DeviceException"/>; the caller waits and calls again, and the sounder then reconnects.
/// </summary>
public interface ISounder : IDisposable
{
    /// <summary>What and where the source is, such as an instrument's *IDN? answer.</summary>
    string Identity { get; }

    /// <summary>Its script has said that its last reading was simulated.</summary>
    bool Pretends => false;

    /// <summary>Damaged frames that were dropped.</summary>
    long DroppedFrames { get; }

    /// <summary>
    /// What the user should know that is no fault: how input was interpreted, what is ignored, what is suspect.
    /// The list is short, and its sentences hold no running counts, so that each can be logged once.
    /// </summary>
    IReadOnlyList<string> Notes => [];

    /// <summary>The health of each of Sounder:Receivers. Empty for a single sounder.</summary>
    IReadOnlyList<ReceiverStatus> Receivers => [];
}

/// <summary>Delivers whole channel estimates.</summary>
public interface IChannelSounder : ISounder
{
    /// <summary>Waits for an estimate not yet delivered. Of several, a live source returns the newest.</summary>
    /// <exception cref="InputException">
    /// An estimate arrived but is unusable. The next call waits for another.
    /// </exception>
    Estimate Receive(CancellationToken cancellation);
}

/// <summary>Measures the link under whichever pattern the surface holds.</summary>
public interface IReadingSounder : ISounder
{
    /// <summary>
    /// Returns, within a deadline, a finite reading that began after this call did. Anything buffered earlier is
    /// dropped.
    /// </summary>
    Reading Read(CancellationToken cancellation);

    /// <summary>Lets go of the device, for another receiver on it. The next reading connects again.</summary>
    void EndTurn() { }
}
