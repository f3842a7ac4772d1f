using IrsController.Beamforming;
using IrsController.Formats.Calibration;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Simulation;

/// <summary>
/// Measures a simulated channel through whichever pattern the surface has confirmed, be that surface simulated or real.
/// </summary>
public sealed class SimulatedSounder : IChannelSounder, IReadingSounder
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
    private readonly Outliers outliers;
    private readonly int receiver;
    private readonly Lock gate = new();
    private ISimulatedChannel? world;
    private long lastMeasured;

    /// <param name="receiver">Each number is another receiver of the same transmitter.</param>
    public SimulatedSounder(
        SimulationSettings simulation,
        SounderSettings settings,
        LinkSettings link,
        Surface surface,
        TimeProvider time,
        int receiver = 0
    )
    {
        var isRoom = simulation.Model == SimulationModel.Room;
        if (!isRoom && simulation.ReceiverSpeedMPerS > 0)
        {
            throw new InputException(
                "Simulation:ReceiverSpeedMPerS is set, but only the room has a receiver that walks. "
                    + "Set Simulation:Model to Room, or let the paper's channel drift by Simulation:CoherenceSeconds."
            );
        }

        this.settings = settings;
        this.link = isRoom ? link with { FrequencyHz = link.FrequencyHz ?? Room.DefaultFrequencyHz } : link;
        this.surface = surface;
        this.time = time;
        this.receiver = receiver;
        this.simulation = simulation with
        {
            BlockageDb = simulation.BlockageDb ?? (GivesEstimates || isRoom ? 0 : ReadingBlockageDb),
        };
        noise = new Random(receiver == 0 ? ~simulation.Seed : Seeds.Mix(~simulation.Seed, receiver));
        outliers = new Outliers(simulation.OutlierShare, Seeds.Mix(~simulation.Seed, ~receiver));
        lastMeasured = time.GetTimestamp();
        trueStates = simulation.Calibration is null
            ? null
            : CalibrationTable.Load(simulation.Calibration, this.link.FrequencyHz, "Simulation:Calibration");
        if (surface.Model is not null)
        {
            // Refuses settings that do not fit now, instead of at the first measurement.
            _ = World;
        }
    }

    public string Identity =>
        $"simulated {(simulation.Model == SimulationModel.Room ? "room" : "channel")}, seed {simulation.Seed}"
        + (receiver > 0 ? $", place {receiver + 1}" : "");

    public long DroppedFrames => 0;

    private bool GivesEstimates => settings.Measured() == Measures.Channel;

    private ISimulatedChannel World => world ??= CreateWorld(surface.Model!);

    private StateTable TrueStates =>
        trueStates
        ?? (simulation.Calibration is null ? surface.Model!.Table : StateTable.Ideal(surface.Model!.PhaseBits));

    /// <summary>
    /// The channel drifts by one interval per estimate, whatever the clock says, so a seed always gives the same
    /// estimates.
    /// </summary>
    public Estimate Receive(CancellationToken cancellation)
    {
        Deadline.Sleep(
            TimeSpan.FromMilliseconds(settings.IntervalMs) - time.GetElapsedTime(lastMeasured),
            cancellation
        );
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
                var noiseAmplitude = Decibels.ToAmplitude(-link.SnrDb);
                var noisy = Array.ConvertAll(response, value => value + noise.NextGaussian().Times(noiseAmplitude));
                return outliers.Spoil(Reading.OfResponse(noisy, channel.Shape)) with
                {
                    FrequencyHz = (World as Room)?.FrequencyHz,
                };
            }

            // The transmit power is shared between the antennas.
            var signalDbm =
                link.TransmitPowerDbm
                + LinkFigures.GainDb(response, channel.Shape)
                - Decibels.FromPower(channel.Shape.TxAntennas);
            var powerDbm =
                Decibels.FromPower(Decibels.ToPower(signalDbm) + Decibels.ToPower(link.NoisePowerDbm))
                + simulation.PowerNoiseDb * Math.Sqrt(2) * noise.NextGaussian().Real;
            powerDbm = outliers.Spoil(Reading.OfPower(powerDbm)).LevelDb;
            return Reading.OfPower(
                simulation.PowerStepDb > 0
                    ? simulation.PowerStepDb * Math.Round(powerDbm / simulation.PowerStepDb)
                    : powerDbm
            );
        }
    }

    public void Dispose() { }

    private ISimulatedChannel CreateWorld(SurfaceModel model)
    {
        if (TrueStates.Count != model.Table.Count)
        {
            throw new InputException(
                $"Simulation:Calibration has {TrueStates.Count} states, but the surface has {model.Table.Count}. "
                    + "Change it, or Surface:PhaseBits."
            );
        }

        var shape = settings.ShapeOr(GivesEstimates ? PaperAntennas : 1);
        Limits.CheckChannel(model.Elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        SimulationMemory.Require(model.Elements, shape, settings.Section());
        return simulation.Model == SimulationModel.Room
            ? new Room(simulation, model with { Table = TrueStates }, shape, link.FrequencyHz, receiver)
            : new FadingChannel(simulation, model, shape, link.FrequencyHz, receiver);
    }
}
