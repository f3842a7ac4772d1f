using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.Formats.Text;
using IrsController.Learning.Training;
using IrsController.Simulation;
using IrsController.Sounders;
using IrsController.Sounders.Receivers;
using IrsController.Surfaces;

namespace IrsController.Control.Hardware;

/// <summary>
/// Settings that have passed every check that needs no device, with their surface and sounder, not yet opened.
/// </summary>
/// <param name="Sounder">Null where estimates come by HTTP, and with the driver None.</param>
public sealed record Devices(AppSettings Settings, Surface Surface, ISounder? Sounder)
{
    public Measures Measures => Settings.Sounder.Measured();

    public Goal Goal { get; } = Settings.Solver.GoalFor(Settings.Link);

    public string Setup { get; } = TrainedLevel.SetupOf(Settings);

    /// <summary>Null for one receiver.</summary>
    public ReceiverSet? Receivers { get; } = Settings.Sounder.ReceiverSet();

    public Bearing? Transmitter { get; } = Settings.Link.TransmitterBearing();

    public bool HasSounder => Measures != Measures.Nothing;

    public string SounderIdentity =>
        Sounder?.Identity ?? (HasSounder ? "POST /api/v1/channel" : "none, so patterns are set by hand only");

    /// <summary>Null unless a simulated sounder drives a real board, as it does where only the board is set.</summary>
    public string? SimulationWarning =>
        SurfaceIsSimulated || !Settings.Sounder.IsWhollySimulated()
            ? null
            : "The board is real, but Sounder:Driver is Simulated, the default. So the daemon chooses the board's "
                + "patterns for a simulated channel, and its figures say nothing about your link. Set Sounder:Driver "
                + "to your receiver's driver, or to None to set patterns by hand only.";

    public bool SurfaceIsSimulated => Surface.Tiles.All(tile => tile.Status.Simulated);

    public bool SounderIsSimulated => Settings.Sounder.IsSimulated() || Sounder?.Pretends == true;

    public bool AnyIsSimulated => SounderIsSimulated || Surface.Tiles.Any(tile => tile.IsSimulatedOrPretends);

    /// <param name="before">
    /// What the new settings leave as it was is taken over from here, and so stays connected.
    /// </param>
    public static Devices Plan(AppSettings settings, string folder, TimeProvider time, Devices? before = null)
    {
        settings.Http.RequireSafe();
        if (settings.Sounder.Driver == SounderDriver.Http && settings.Http.Address() is null)
        {
            throw new InputException(
                "Sounder:Driver is Http, but Http:Url is empty, so no estimate could arrive. "
                    + "Set Http:Url, or choose another driver."
            );
        }

        var surface = Same(all => new object?[] { all.Surface with { OnExit = default }, all.Link.FrequencyHz })
            ? before!.Surface
            : new Surface(settings.Surface, settings.Link.FrequencyHz, folder: folder);
        var sounderStays =
            Same(all => all.Sounder)
            && (!settings.Sounder.NeedsSurface() || surface == before!.Surface)
            && (!settings.Sounder.IsSimulated() || Same(all => new object[] { all.Simulation, all.Link.AsMeasured() }));
        var context = new SounderContext(
            folder,
            () => surface.Model!.Elements,
            (sounder, receiver) =>
                new SimulatedSounder(settings.Simulation, sounder, settings.Link, surface, time, receiver),
            time
        );
        var devices = new Devices(
            settings,
            surface,
            sounderStays ? before!.Sounder : SounderDrivers.Create(settings.Sounder, context)
        );
        if (devices.Measures == Measures.Channel)
        {
            SolverFactory.CheckObjective(settings.Solver, devices.Receivers);
        }

        if (surface.Model is { } model)
        {
            devices.CheckSize(model);
        }

        return devices;

        bool Same(Func<AppSettings, object?> part) => before is not null && settings.Matches(before.Settings, part);
    }

    /// <summary>What was learnt or solved before no longer holds.</summary>
    public bool ChangesTheLink(Devices before) =>
        (Surface, Sounder) != (before.Surface, before.Sounder)
        || !Settings.Matches(before.Settings, all => new object[] { all.Solver, all.Link.AsMeasured() });

    /// <summary>The change need not disturb the present mode.</summary>
    public bool IsHarmlessAfter(Devices before) =>
        !ChangesTheLink(before) && Settings.Matches(before.Settings, all => all.Training);

    /// <summary>A surface that is reopened with other deadlines or another description lags as it did.</summary>
    public bool HasTheDelayOf(Devices before) =>
        Settings.Training.SettleMs == before.Settings.Training.SettleMs
        && (
            (Surface, Sounder) == (before.Surface, before.Sounder)
            || (
                Surface.Model?.Elements == before.Surface.Model?.Elements
                && Settings.Matches(before.Settings, all =>
                    new object[] { Wiring(all.Surface), all.Sounder, all.Simulation }
                )
            )
        );

    /// <summary>Refuses a surface that the solver cannot take, or a training that cannot be afforded on it.</summary>
    public void CheckSize(SurfaceModel model)
    {
        if (HasSounder)
        {
            SolverFactory.CheckSize(Settings.Solver.Algorithm, model.Map.Controls);
        }

        if (Measures is Measures.Response or Measures.Power)
        {
            _ = new TrainingBudget(TrainingJob(model, []));
        }
    }

    /// <param name="earlier">The pattern in force.</param>
    public TrainingJob TrainingJob(SurfaceModel model, byte[] earlier) =>
        new(model, Settings.Training, Settings.Solver, Settings.Link.SnrDb, earlier)
        {
            PowerOnly = Measures == Measures.Power,
            Receivers = Receivers,
            NoisePowerDbm = Settings.Link.NoisePowerDbm,
        };

    public void CheckEstimate(Channel channel)
    {
        var elements = Surface.Model!.Elements;
        if (channel.Elements != elements)
        {
            throw new InputException(
                $"The estimate has M = {channel.Elements} elements, but the surface has {elements}. "
                    + "Change Surface:Elements, or the estimate."
            );
        }

        var shape = channel.Shape;
        var expected = new LinkShape(
            Settings.Sounder.RxAntennas ?? shape.RxAntennas,
            Settings.Sounder.TxAntennas ?? shape.TxAntennas,
            Settings.Sounder.Subcarriers ?? shape.Subcarriers
        );
        if (expected != shape)
        {
            throw new InputException(
                $"The estimate has {shape}, but the settings say {expected}. "
                    + "Change Sounder:RxAntennas, TxAntennas or Subcarriers, or the estimate."
            );
        }

        Receivers?.CheckFits(shape);
    }

    private static SurfaceSettings Wiring(SurfaceSettings surface) =>
        WithoutDeadlines(surface) with
        {
            OnExit = default,
            Calibration = "",
            ColumnPitchMm = null,
            RowPitchMm = null,
            Tiles = surface.Tiles.ToDictionary(tile => tile.Key, tile => WithoutDeadlines(tile.Value)),
        };

    private static T WithoutDeadlines<T>(T board)
        where T : BoardSettings => board with { TimeoutMs = 1, StartTimeoutMs = 1 };
}
