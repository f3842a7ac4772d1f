using IrsController.Beamforming;
using IrsController.Sounders.Command;
using IrsController.Sounders.Esp32;
using IrsController.Sounders.Files;
using IrsController.Sounders.Nexmon;
using IrsController.Sounders.Scpi;
using IrsController.Sounders.ZeroMq;

namespace IrsController.Sounders;

internal enum SounderDriver
{
    Simulated,
    File,
    ZeroMq,
    Http,
    Scpi,
    Esp32,
    Nexmon,
    Command,
}

/// <param name="Folder">Where the settings file is.</param>
/// <param name="Elements">The surface's M, asked for only once estimates are wanted.</param>
/// <param name="Simulate">Makes the simulated sounder, which lives in a project that depends on this one.</param>
internal sealed record SounderContext(string Folder, Func<int> Elements, Func<ISounder> Simulate, TimeProvider Time);

internal static class SounderDrivers
{
    /// <summary>What each driver can measure, its default first, and how it is made. Estimates by HTTP need no sounder.</summary>
    private static readonly Dictionary<
        SounderDriver,
        (Measures[] Can, Func<SounderSettings, SounderContext, ISounder?> Create)
    > Drivers = new()
    {
        [SounderDriver.Simulated] = ([Measures.Channel, Measures.Response, Measures.Power], (_, context) =>
            context.Simulate()
        ),
        [SounderDriver.File] = ([Measures.Channel], (settings, context) => new FileSounder(settings, context.Time)),
        [SounderDriver.ZeroMq] = ([Measures.Response, Measures.Channel, Measures.Power], ZeroMqSounder.Create),
        [SounderDriver.Http] = ([Measures.Channel], (_, _) => null),
        [SounderDriver.Scpi] = ([Measures.Response, Measures.Power], (settings, _) => new ScpiSounder(settings)),
        [SounderDriver.Esp32] = ([Measures.Power], (settings, _) => Esp32Source.CreateSounder(settings)),
        [SounderDriver.Nexmon] = ([Measures.Power], (settings, _) => NexmonSource.CreateSounder(settings)),
        [SounderDriver.Command] = ([Measures.Power], (settings, context) =>
            new CommandSounder(settings, context.Folder)
        ),
    };

    public static Measures Measured(this SounderSettings settings)
    {
        var can = Drivers[settings.Driver].Can;
        return settings.Measures is not { } wanted ? can[0]
            : can.Contains(wanted) ? wanted
            : throw new InputException(
                $"Sounder:Measures is {wanted}, which the driver {settings.Driver} cannot deliver. Use {string.Join(" or ", can)}, or remove it."
            );
    }

    /// <summary>Checks the settings. No device is touched until the first measurement.</summary>
    public static ISounder? Create(SounderSettings settings, SounderContext context)
    {
        _ = (settings.Measured(), settings.Naming());
        return Drivers[settings.Driver].Create(settings, context);
    }
}
