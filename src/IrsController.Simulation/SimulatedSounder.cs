using System.Numerics;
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
    private readonly StateTable? calibration;
    private readonly ElementOrder? trueOrder;
    private readonly InstrumentLag lag;
    private readonly Random noise;
    private readonly Outliers outliers;
    private readonly int receiver;
    private readonly Lock gate = new();
    private ISimulatedChannel? world;
    private int[]? truePlaces;
    private bool isListening;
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
                "Simulation:ReceiverSpeedMPerS is set, but only the room has a receiver that moves. "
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
        lag = new InstrumentLag(simulation, time);
        trueOrder = simulation.ElementOrder is { } order
            ? ElementOrderFile.Load(order, "Simulation:ElementOrder")
            : null;
        calibration = simulation.Calibration is null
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

    private StateTable TrueStates => field ??= TrueStatesOf(surface.Model!);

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
            var response = channel.Response(AsWired(Seen(states)), TrueStates);
            var reading = lag.Answer(outliers.Spoil(WithNoise(response, channel.Shape)));
            var stepDb = simulation.PowerStepDb;
            return reading.Response is not null ? reading with { FrequencyHz = (World as Room)?.FrequencyHz }
                : stepDb > 0 ? Reading.OfPower(stepDb * Math.Round(reading.LevelDb / stepDb))
                : reading;
        }
    }

    public void Dispose() => surface.PatternConfirmed -= lag.NoteShown;

    private static int Code(StateOrder order, int state, int bits) =>
        order == StateOrder.Gray
            ? state ^ (state >> 1)
            : Enumerable.Range(0, bits).Sum(bit => ((state >> bit) & 1) << (bits - 1 - bit));

    /// <summary>It listens only from its first reading on, since a sounder may be planned and never opened.</summary>
    private byte[] Seen(byte[] confirmed)
    {
        if (simulation.DelayMs == 0)
        {
            return confirmed;
        }

        if (!isListening)
        {
            isListening = true;
            surface.PatternConfirmed += lag.NoteShown;
            lag.NoteShown(confirmed);
        }

        return lag.Seen();
    }

    private byte[] AsWired(byte[] states)
    {
        if (truePlaces is null)
        {
            return states;
        }

        var wired = new byte[states.Length];
        for (var m = 0; m < states.Length; m++)
        {
            wired[truePlaces[m]] = states[m];
        }

        return wired;
    }

    private Reading WithNoise(Complex[] response, LinkShape shape)
    {
        if (settings.Measured() == Measures.Response)
        {
            var noiseAmplitude = Decibels.ToAmplitude(-link.SnrDb);
            return Reading.OfResponse(
                Array.ConvertAll(response, value => value + noise.NextGaussian().Times(noiseAmplitude)),
                shape
            );
        }

        // The transmit power is shared between the antennas.
        var signalDbm =
            link.TransmitPowerDbm + LinkFigures.GainDb(response, shape) - Decibels.FromPower(shape.TxAntennas);
        return Reading.OfPower(
            Decibels.FromPower(Decibels.ToPower(signalDbm) + Decibels.ToPower(link.NoisePowerDbm))
                + simulation.PowerNoiseDb * Math.Sqrt(2) * noise.NextGaussian().Real
        );
    }

    /// <summary>A board with its states out of order has them so whatever table the user then gives the daemon.</summary>
    private StateTable TrueStatesOf(SurfaceModel model)
    {
        var order = simulation.StateOrder;
        var isAsTold = simulation.Calibration is null && order == StateOrder.Binary;
        var table = calibration ?? (isAsTold ? model.Table : StateTable.Ideal(model.PhaseBits));
        return order == StateOrder.Binary
            ? table
            : new(Enumerable.Range(0, table.Count).Select(state => table[Code(order, state, table.PhaseBits)]));
    }

    private ISimulatedChannel CreateWorld(SurfaceModel model)
    {
        if (TrueStates.Count != model.Table.Count)
        {
            throw new InputException(
                $"Simulation:Calibration has {TrueStates.Count} states, but the surface has {model.Table.Count}. "
                    + "Change it, or Surface:PhaseBits."
            );
        }

        truePlaces = trueOrder is null ? null : surface.Layout!.TruePlaces(trueOrder);
        var shape = settings.ShapeOr(GivesEstimates ? PaperAntennas : 1);
        Limits.CheckChannel(model.Elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        SimulationMemory.Require(model.Elements, shape, settings.Section());
        return simulation.Model == SimulationModel.Room
            ? new Room(simulation, model with { Table = TrueStates }, shape, link.FrequencyHz, receiver)
            : new FadingChannel(simulation, model, shape, link.FrequencyHz, receiver);
    }
}
