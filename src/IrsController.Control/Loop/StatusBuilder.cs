using IrsController.Beamforming;
using IrsController.Control.Modes;
using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Simulation;
using IrsController.Sounders;

namespace IrsController.Control.Loop;

/// <summary>Takes a snapshot of the loop.</summary>
internal static class StatusBuilder
{
    public static DaemonStatus Describe(
        LoopContext loop,
        Mode mode,
        SteeringOrigin? lastSteering,
        RecordingStatus recording,
        string? settingsError
    )
    {
        var lastCycle = loop.Results.LastCycle;
        return new(
            loop.Time.GetUtcNow(),
            mode,
            loop.Equipment.Devices.AnyIsSimulated,
            lastCycle?.Cycle ?? 0,
            lastCycle?.SolveMicroseconds,
            lastCycle?.LatencyMicroseconds,
            DescribeSurface(loop, lastSteering),
            DescribeSounder(loop),
            loop.Results.Link,
            loop.Trainings.Status,
            recording,
            settingsError,
            loop.Settings,
            loop.Keeper.ConfirmedPattern
        )
        {
            Algorithm = lastCycle?.Training?.Method ?? lastCycle?.Algorithm,
            LastReading = loop.Results.LastReading,
            Channel = loop.Results.Channel,
            Calibration = loop.Calibration,
            BenchFault = loop.Results.BenchFault,
            StateError = loop.Keeper.Store.Fault,
            AwaitsPattern = loop.Keeper.AwaitsPattern,
            Setup = loop.Equipment.Devices.Setup,
        };
    }

    private static SurfaceStatus DescribeSurface(LoopContext loop, SteeringOrigin? lastSteering)
    {
        var settings = loop.Settings;
        var surface = loop.Equipment.Devices.Surface;
        var model = surface.Model;
        var simulatedFrom =
            settings.Sounder.IsSimulated() && settings.Simulation.IncidentAzimuthDeg is { } azimuthDeg
                ? new Bearing(azimuthDeg)
                : null;
        var transmitter = loop.Equipment.Devices.Transmitter;
        var steeredFor = loop.Keeper.Store.Intent?.Steered?.UnlessReplacedBy(transmitter);
        var incident = steeredFor ?? lastSteering?.UnlessReplacedBy(transmitter) ?? transmitter ?? simulatedFrom;
        var isInRoom = settings.Sounder.IsSimulated() && settings.Simulation.Model == SimulationModel.Room;
        return new(
            model?.Elements,
            model?.PhaseBits,
            model?.Columns,
            loop.Keeper.IsReady,
            surface.Boards,
            loop.Equipment.SurfaceOutage.Failures,
            loop.Equipment.SurfaceOutage.Fault,
            StateValue.Of(model?.Table),
            Pitch.Of(model, settings.Link.FrequencyHz),
            incident
        )
        {
            Wave = steeredFor
                ?? transmitter
                ?? (isInRoom ? Room.TransmitterOf(settings.Simulation) : simulatedFrom ?? incident),
        };
    }

    private static SounderStatus DescribeSounder(LoopContext loop)
    {
        var devices = loop.Equipment.Devices;
        var sounder = loop.Equipment.Sounder;
        return new(
            devices.Settings.Sounder.Driver,
            devices.Measures,
            devices.SounderIsSimulated,
            devices.HasSounder ? sounder.State : SounderState.Absent,
            devices.SounderIdentity,
            sounder.LastDeliveryAt,
            loop.Results.Readings,
            sounder.RejectedEstimates,
            devices.Sounder?.DroppedFrames ?? 0,
            sounder.Outage.LastError
        )
        {
            Delay = loop.DelayWatch.Report,
            Notes = devices.Sounder?.Notes ?? [],
            Receivers = devices.Sounder?.Receivers ?? [],
        };
    }
}
