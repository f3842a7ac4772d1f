using IrsController.Beamforming;

namespace IrsController.Control.State;

/// <summary>Where a steering took the wave to come from.</summary>
/// <param name="Transmitter">Link:Transmitter at that time. One that is saved later is newer knowledge.</param>
public sealed record SteeringOrigin(Bearing From, Bearing? Transmitter)
{
    public Bearing? UnlessReplacedBy(Bearing? transmitter) =>
        transmitter is null || transmitter == Transmitter ? From : null;
}
