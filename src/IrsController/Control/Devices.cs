using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Settings;
using IrsController.Simulation;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Control;

/// <summary>A set of settings that has passed every check that needs no device, with the surface and sounder it describes, not yet opened.</summary>
/// <param name="Sounder">Null where estimates come by HTTP.</param>
internal sealed record Devices(AppSettings Settings, Surface Surface, ISounder? Sounder)
{
    public Measures Measures => Settings.Sounder.Measured();

    public string SounderIdentity => Sounder?.Identity ?? "POST /api/v1/channel";

    public bool SurfaceIsSimulated => Surface.Boards.All(board => board.Simulated);

    /// <param name="before">Whatever the new settings leave as it was is taken over from here, and so stays connected.</param>
    public static Devices Plan(AppSettings settings, string folder, TimeProvider time, Devices? before = null)
    {
        settings.Http.RequireSafe();
        if (settings.Sounder.Driver == SounderDriver.Http && settings.Http.Address() is null)
        {
            throw new InputException(
                "Sounder:Driver is Http, but Http:Url is empty, so no estimate could arrive. Set Http:Url, or choose another driver."
            );
        }

        var surface = Same(all => new object?[] { all.Surface with { OnExit = default }, all.Link.FrequencyHz })
            ? before!.Surface
            : new Surface(settings.Surface, settings.Link.FrequencyHz);
        var sounderStays =
            Same(all => all.Sounder)
            && settings.Sounder.Driver switch
            {
                SounderDriver.Simulated => surface == before!.Surface
                    && Same(all => all.Simulation)
                    && Same(all => all.Link),
                SounderDriver.ZeroMq => surface == before!.Surface,
                _ => true,
            };
        var context = new SounderContext(
            folder,
            () => surface.Model!.Elements,
            () => new SimulatedSounder(settings.Simulation, settings.Sounder, settings.Link, surface, time),
            time
        );
        var devices = new Devices(
            settings,
            surface,
            sounderStays ? before!.Sounder : SounderDrivers.Create(settings.Sounder, context)
        );
        if (surface.Model is { } model)
        {
            devices.CheckSize(model);
        }

        return devices;

        bool Same(Func<AppSettings, object?> part) => before is not null && settings.Matches(before.Settings, part);
    }

    public void CheckSize(SurfaceModel model) => SolverFactory.CheckSize(Settings.Solver.Algorithm, model.Map.Controls);

    public void CheckEstimate(Channel channel)
    {
        var (elements, sounder, shape) = (Surface.Model!.Elements, Settings.Sounder, channel.Shape);
        if (channel.Elements != elements)
        {
            throw new InputException(
                $"The estimate has M = {channel.Elements} elements, but the surface has {elements}. Change Surface:Elements, or the estimate."
            );
        }

        if (
            new LinkShape(
                sounder.RxAntennas ?? shape.RxAntennas,
                sounder.TxAntennas ?? shape.TxAntennas,
                sounder.Subcarriers ?? shape.Subcarriers
            )
                is var expected
            && expected != shape
        )
        {
            throw new InputException(
                $"The estimate has {shape}, but the settings say {expected}. Change Sounder:RxAntennas, TxAntennas or Subcarriers, or the estimate."
            );
        }
    }
}
