using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Sounders;
using IrsController.Sounders.Formats;
using IrsController.Surfaces;
using IrsController.Surfaces.Calibration;

namespace IrsController.Simulation;

/// <summary>Measures a simulated channel through whichever pattern the surface has confirmed, be that surface simulated or real.</summary>
internal sealed class SimulatedSounder : IChannelSounder, IReadingSounder
{
    private const int PaperAntennas = 16;
    private const double ReadingBlockageDb = 20;

    private readonly SimulationSettings simulation;
    private readonly SounderSettings settings;
    private readonly LinkSettings link;
    private readonly Surface surface;
    private readonly TimeProvider time;
    private readonly StateTable? trueStates;
    private readonly Random noise;
    private readonly Lock gate = new();
    private FadingChannel? world;
    private long lastMeasured;

    public SimulatedSounder(
        SimulationSettings simulation,
        SounderSettings settings,
        LinkSettings link,
        Surface surface,
        TimeProvider time
    )
    {
        (this.settings, this.link, this.surface, this.time) = (settings, link, surface, time);
        this.simulation = simulation with
        {
            BlockageDb = simulation.BlockageDb ?? (GivesEstimates ? 0 : ReadingBlockageDb),
        };
        noise = new Random(~simulation.Seed);
        lastMeasured = time.GetTimestamp();
        trueStates = simulation.Calibration is null
            ? null
            : CalibrationTable.Load(simulation.Calibration, link.FrequencyHz, "Simulation:Calibration");
        if (surface.Model is not null)
        {
            // Refuses settings that do not fit now, instead of at the first measurement.
            _ = World;
        }
    }

    public string Identity => $"simulated channel, seed {simulation.Seed}";

    public long DroppedFrames => 0;

    private bool GivesEstimates => settings.Measured() == Measures.Channel;

    private FadingChannel World =>
        world ??=
            TrueStates.Count == surface.Model!.Table.Count
                ? new FadingChannel(
                    simulation,
                    surface.Model,
                    settings.ShapeOr(GivesEstimates ? PaperAntennas : 1),
                    link.FrequencyHz
                )
                : throw new InputException(
                    $"Simulation:Calibration has {TrueStates.Count} states, but the surface has {surface.Model.Table.Count}. Change it, or Surface:PhaseBits."
                );

    private StateTable TrueStates =>
        trueStates
        ?? (simulation.Calibration is null ? surface.Model!.Table : StateTable.Ideal(surface.Model!.PhaseBits));

    /// <summary>The channel drifts by one interval per estimate, whatever the clock says, so a seed always gives the same estimates.</summary>
    public Estimate Receive(CancellationToken cancellation)
    {
        var interval = TimeSpan.FromMilliseconds(settings.IntervalMs);
        if (interval - time.GetElapsedTime(lastMeasured) is { Ticks: > 0 } wait)
        {
            Deadline.Sleep(wait, cancellation);
        }

        lock (gate)
        {
            lastMeasured = time.GetTimestamp();
            var channel = World.Now();
            World.Advance(TimeSpan.FromMilliseconds(Math.Max(1, settings.IntervalMs)));
            return new(channel, []);
        }
    }

    public Reading Read(CancellationToken cancellation)
    {
        var states = surface.Confirmed
            ?? throw new DeviceException("The simulation cannot measure while the surface holds no confirmed pattern.");
        lock (gate)
        {
            if (!GivesEstimates)
            {
                World.Advance(time.GetElapsedTime(lastMeasured));
                lastMeasured = time.GetTimestamp();
            }

            var channel = World.Now();
            var response = channel.Response(states, TrueStates);
            if (settings.Measured() == Measures.Response)
            {
                return Reading.OfResponse(
                    [
                        .. response.Select(value =>
                            value + noise.NextGaussian().Times(Decibels.ToAmplitude(-link.SnrDb))
                        ),
                    ],
                    channel.Shape
                );
            }

            // The transmit power is shared between the antennas.
            var signalDbm =
                link.TransmitPowerDbm
                + LinkFigures.GainDb(response, channel.Shape)
                - Decibels.FromPower(channel.Shape.TxAntennas);
            var powerDbm =
                Decibels.FromPower(Decibels.ToPower(signalDbm) + Decibels.ToPower(link.NoisePowerDbm))
                + simulation.PowerNoiseDb * Math.Sqrt(2) * noise.NextGaussian().Real;
            return Reading.OfPower(
                simulation.PowerStepDb > 0
                    ? simulation.PowerStepDb * Math.Round(powerDbm / simulation.PowerStepDb)
                    : powerDbm
            );
        }
    }

    public void Dispose() { }
}
