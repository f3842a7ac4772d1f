using IrsController.Beamforming;

namespace IrsController.Simulation;

/// <summary>A channel that changes with time, but knows no clock.</summary>
internal interface ISimulatedChannel
{
    Channel Now();

    void Advance(TimeSpan time);
}
