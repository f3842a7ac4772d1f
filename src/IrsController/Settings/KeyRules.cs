using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Control.Settings;
using IrsController.Simulation;
using IrsController.Sounders;
using IrsController.Sounders.Receivers;
using IrsController.Sounders.Scpi;
using IrsController.Sounders.ZeroMq;
using IrsController.Surfaces;

namespace IrsController.Settings;

/// <summary>Keys, or whole sections, that nothing reads under the present settings.</summary>
/// <param name="Why">The cause, and then what would have the effect.</param>
/// <param name="Device">The section whose choice of a driver is the cause, if that is the cause.</param>
internal sealed record KeyRule(string[] Keys, string Why, string? Device = null);

/// <summary>Which keys the drivers and modes of some settings leave unread. The first rule for a key counts.</summary>
internal static class KeyRules
{
    public static IEnumerable<KeyRule> For(AppSettings settings) =>
        [
            .. OfSurface(settings.Surface),
            .. OfNoSounder(settings.Sounder),
            .. OfSounder(settings.Sounder),
            .. settings.Sounder.Measured() == Measures.Channel ? OfTracking(settings) : OfTraining(settings.Sounder),
            .. OfSimulation(settings),
            .. When(
                !(settings.Recording.Enabled ?? settings.Recording.Directory is not null),
                Under("Recording", "MaxFileMb MaxTotalMb"),
                "nothing is recorded. Set Recording:Enabled to true."
            ),
            .. When(settings.Http.Url == "", ["Http:AllowedHosts"], "Http:Url is empty, which turns HTTP off. Set it."),
        ];

    private static IEnumerable<KeyRule> OfSurface(SurfaceSettings surface)
    {
        if (surface.Tiles.Count == 0)
        {
            return OfBoard(surface, "Surface");
        }

        var own = SettingsBinder.KeysOf(typeof(BoardSettings)).Select(key => $"Surface:{key.Name}");
        return
        [
            new(
                [.. own.Except(Under("Surface", "Elements PhaseBits Columns ElementOrder"))],
                "each of Surface:Tiles has its own board keys. Set it there, as Surface:Tiles:NAME:KEY."
            ),
            .. surface.Tiles.SelectMany(tile => OfBoard(tile.Value, $"Surface:Tiles:{tile.Key}")),
        ];
    }

    private static IEnumerable<KeyRule> OfBoard(BoardSettings board, string section) =>
        [
            .. OfDriver(section, board.Driver, BoardDrivers.Keys, _ => ""),
            .. When(
                board.Gpio.SpiBus is null,
                Under($"{section}:Gpio", "SpiChipSelect SpiClockHz SpiTransferBytes"),
                $"the pins are bit-banged, at the pace of {section}:Gpio:EdgeMicroseconds. "
                    + "Hardware SPI takes Gpio:SpiBus."
            ),
            .. When(
                board.ShiftRegister.BitMap.Count > 0,
                [$"{section}:ShiftRegister:RowPaddingBits"],
                $"{section}:ShiftRegister:BitMap places every bit. Leave the gaps in that."
            ),
        ];

    private static KeyRule[] OfNoSounder(SounderSettings sounder)
    {
        var own = SettingsBinder.KeysOf(typeof(SounderSettings)).Select(key => $"Sounder:{key.Name}");
        return When(
            sounder.IsNone(),
            [.. own.Except(["Sounder:Driver"]), "Solver", "Training", "Simulation"],
            "Sounder:Driver is None, so nothing is measured, solved or trained. Set it to your receiver's driver.",
            "Sounder"
        );
    }

    private static IEnumerable<KeyRule> OfSounder(SounderSettings sounder)
    {
        var own = SettingsBinder.KeysOf(typeof(SourceSettings)).Select(key => $"Sounder:{key.Name}");
        return
        [
            .. When(
                sounder.Receivers.Count > 0 && !sounder.IsNone(),
                [.. own.Except(["Sounder:Measures"])],
                "each of Sounder:Receivers has its own keys. Set it there, as Sounder:Receivers:NAME:KEY."
            ),
            .. sounder.Sources().SelectMany(OfSource),
        ];
    }

    private static IEnumerable<KeyRule> OfSource(SounderSettings source)
    {
        var section = source.Section();
        var givesEstimates = source.Measured() == Measures.Channel;
        return
        [
            .. OfDriver(section, source.Driver, KeysOf, givesEstimates ? _ => "" : InsteadForReadings),
            .. When(
                givesEstimates,
                Under(section, "SkipFrames AverageFrames"),
                "each estimate is taken as it comes. " + $"Frames count where {section}:Measures is Response or Power."
            ),
            .. When(
                !givesEstimates,
                [$"{section}:IntervalMs"],
                "it paces estimates, and this sounder gives readings. "
                    + "Training:WatchIntervalMs is the time between those."
            ),
            .. When(
                source.ZeroMq.Sink != ZeroMqSink.Pub,
                [$"{section}:ZeroMq:Key"],
                $"only a PUB sink has a key. Use one, with {section}:ZeroMq:Sink set to Pub."
            ),
            .. When(
                source.Driver == SounderDriver.Scpi && !InstrumentAddress.NeedsPyVisa(source),
                Under(section, "Python StartTimeoutMs BaudRate"),
                $"{section}:Address is a socket, which is opened without PyVISA. It is for other VISA names."
            ),
            .. When(
                source.Instrument != Instrument.Custom,
                [$"{section}:Scpi"],
                $"only the family Custom reads it. Set {section}:Instrument to Custom."
            ),
            .. When(
                source.Instrument == Instrument.Custom || source.Traits().Can(source) is [Measures.Power],
                [$"{section}:Parameter"],
                $"it is for a network analyser, and {section}:Instrument is {source.Instrument}. "
                    + $"Choose the measurement on the instrument, or in {section}:Scpi:Query."
            ),
        ];

        // A receiver's antennas also give it its share of a reading.
        string[] KeysOf(SounderDriver driver) =>
            section == nameof(AppSettings.Sounder)
                ? SounderDrivers.Keys(driver)
                : [.. SounderDrivers.Keys(driver), nameof(source.RxAntennas)];
    }

    private static string InsteadForReadings(string key) =>
        key switch
        {
            nameof(SourceSettings.SkipFrames) => " To wait longer before each reading, set Training:SettleMs.",
            nameof(SourceSettings.AverageFrames) => " Let the instrument or the script average instead.",
            nameof(SourceSettings.IntervalMs) => " Training:WatchIntervalMs is the time between readings.",
            _ => "",
        };

    private static IEnumerable<KeyRule> OfDriver<T>(
        string section,
        T driver,
        Func<T, string[]> keysOf,
        Func<string, string> instead
    )
        where T : struct, Enum =>
        Enum.GetValues<T>()
            .SelectMany(keysOf)
            .Except(keysOf(driver))
            .Select(key => new KeyRule(
                [$"{section}:{key}"],
                $"{section}:Driver is {driver}. It is for the driver "
                    + string.Join(" or ", Enum.GetValues<T>().Where(other => keysOf(other).Contains(key)))
                    + $".{instead(key)}",
                section
            ));

    private static IEnumerable<KeyRule> OfTracking(AppSettings settings)
    {
        var algorithm = settings.Solver.Algorithm;
        var training = SettingsBinder.KeysOf(settings.Training.GetType()).Select(key => $"Training:{key.Name}");

        // The simulation also takes readings on request, for measure, sweeps and calibrate.
        var forReadings = settings.Sounder.IsSimulated() ? Under("Training", "SettleMs CheckDelay Seed") : [];
        return
        [
            new(
                [.. training.Except(forReadings)],
                "the sounder gives whole estimates, so nothing is trained. A training takes a sounder with "
                    + "Sounder:Measures set to Response or Power.",
                "Sounder"
            ),
            .. OfSolver("MaxSweeps", SolverKeys.MaxSweeps),
            .. OfSolver("Effort", SolverKeys.Effort),
            .. OfSolver("Seed", SolverKeys.Seed),
            .. When(
                settings.Solver.Objective != Objective.Maximise,
                ["Sounder:Weights"],
                "weights count only where Solver:Objective is Maximise."
            ),
        ];

        KeyRule[] OfSolver(string key, Algorithm[] readers) =>
            When(
                !readers.Contains(algorithm),
                [$"Solver:{key}"],
                $"Solver:Algorithm is {algorithm}. It is for {string.Join(" or ", readers)}."
            );
    }

    private static IEnumerable<KeyRule> OfTraining(SounderSettings sounder) =>
        [
            new(
                Under("Solver", "WarmStart DeadlineMs"),
                "it is for a sounder that gives whole estimates. "
                    + "Training:Readings and Training:ToleranceDb bound a training.",
                "Sounder"
            ),
            .. When(
                sounder.Measured() == Measures.Power,
                ["Solver:Algorithm"],
                "a training from power readings chooses its own solver. "
                    + "It counts where Sounder:Measures is Response or Channel.",
                "Sounder"
            ),
        ];

    private static IEnumerable<KeyRule> OfSimulation(AppSettings settings) =>
        [
            .. When(
                !settings.Sounder.IsSimulated(),
                ["Simulation"],
                "the sounder is real. It is for the Sounder:Driver Simulated.",
                "Sounder"
            ),
            settings.Simulation.Model == SimulationModel.Room
                ? new(
                    Under(
                        "Simulation",
                        "SurfaceXM SurfaceYM ReceiverXM ReceiverYM IncidentRicianDb ReflectedRicianDb "
                            + "ReflectedLoss CoherenceSeconds"
                    ),
                    "Simulation:Model is Room. It is for the model Paper."
                )
                : new(["Simulation:BandwidthHz"], "Simulation:Model is Paper. It is for the model Room."),
            .. When(
                settings.Sounder.Sources().All(source => source.Measured() == Measures.Response),
                Under("Simulation", "PowerNoiseDb PowerStepDb"),
                "it is for Sounder:Measures set to Power. A Response has the noise of Link:NoisePowerDbm."
            ),
        ];

    private static KeyRule[] When(bool holds, string[] keys, string why, string? device = null) =>
        holds ? [new(keys, why, device)] : [];

    private static string[] Under(string section, string keys) =>
        [.. keys.Split(' ').Select(key => $"{section}:{key}")];
}
