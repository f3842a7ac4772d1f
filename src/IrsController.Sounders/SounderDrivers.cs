using IrsController.Beamforming;
using IrsController.IO.Links;
using IrsController.Sounders.Command;
using IrsController.Sounders.Esp32;
using IrsController.Sounders.Files;
using IrsController.Sounders.Nexmon;
using IrsController.Sounders.Receivers;
using IrsController.Sounders.Scpi;
using IrsController.Sounders.Script;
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
    Script,
}

/// <param name="Folder">Where the settings file is.</param>
/// <param name="Elements">The surface's M, asked for only once estimates are wanted.</param>
/// <param name="Simulate">
/// Makes a simulated sounder, which lives in a project that depends on this one, from one receiver's settings and its
/// number, from 0.
/// </param>
internal sealed record SounderContext(
    string Folder,
    Func<int> Elements,
    Func<SounderSettings, int, ISounder> Simulate,
    TimeProvider Time
)
{
    public SounderContext(string folder, Func<int> elements, Func<ISounder> simulate, TimeProvider time)
        : this(folder, elements, (_, _) => simulate(), time) { }

    /// <summary>Which of Sounder:Receivers is being made, from 0.</summary>
    public int Receiver { get; init; }
}

internal static class SounderDrivers
{
    /// <summary>For connecting and starting up, which come on top of Sounder:TimeoutMs.</summary>
    private const int OpeningMs = 3000;

    private static readonly Dictionary<SounderDriver, DriverTraits> Drivers = new()
    {
        [SounderDriver.Simulated] = new([Measures.Channel, Measures.Response, Measures.Power], (settings, context) =>
            context.Simulate(settings, context.Receiver)
        )
        {
            IsSimulated = true,
            NeedsSurface = _ => true,
        },
        [SounderDriver.File] = new([Measures.Channel], (settings, context) => new FileSounder(settings, context.Time)),
        [SounderDriver.ZeroMq] = new([Measures.Response, Measures.Channel, Measures.Power], ZeroMqSounder.Create)
        {
            NeedsSurface = settings => settings.Measured() == Measures.Channel,
        },
        [SounderDriver.Http] = new([Measures.Channel], (_, _) => null),
        [SounderDriver.Scpi] = new([Measures.Response, Measures.Power], (settings, _) => new ScpiSounder(settings)),
        [SounderDriver.Esp32] = new([Measures.Power], (settings, _) => Esp32Source.CreateSounder(settings))
        {
            SerialPort = settings => settings.Path is { } port && !ByteLink.IsNetwork(port) ? port : null,
        },
        [SounderDriver.Nexmon] = new([Measures.Power], (settings, _) => NexmonSource.CreateSounder(settings))
        {
            NeedsRpFilterOff = true,
        },
        [SounderDriver.Command] = new([Measures.Power], (settings, context) =>
            new CommandSounder(settings, context.Folder)
        ),
        [SounderDriver.Script] = new([Measures.Power, Measures.Response], (settings, context) =>
            new ScriptSounder(settings, context.Folder)
        )
        {
            TimeoutsPerReading = 2,
        },
    };

    public static DriverTraits Traits(this SourceSettings settings) => Drivers[settings.Driver];

    /// <summary>With Sounder:Receivers it is Response if all of them measure that, and otherwise Power.</summary>
    public static Measures Measured(this SounderSettings settings)
    {
        if (settings.Receivers.Count > 0)
        {
            return settings.Sources().All(source => source.Measured() == Measures.Response)
                ? Measures.Response
                : Measures.Power;
        }

        var can = settings.Traits().Can;
        return settings.Measures is not { } wanted ? can[0]
            : can.Contains(wanted) ? wanted
            : throw new InputException(
                $"Sounder:Measures is {wanted}, which the driver {settings.Driver} cannot deliver. "
                    + $"Use {string.Join(" or ", can)}, or remove it."
            );
    }

    /// <summary>Whether any receiver is.</summary>
    public static bool IsSimulated(this SounderSettings settings) =>
        settings.Sources().Any(source => source.Traits().IsSimulated);

    /// <summary>Whether all receivers are, so that no device is opened.</summary>
    public static bool IsWhollySimulated(this SounderSettings settings) =>
        settings.Sources().All(source => source.Traits().IsSimulated);

    public static bool NeedsSurface(this SounderSettings settings) =>
        settings.Sources().Any(source => source.Traits().NeedsSurface(source));

    public static bool NeedsRpFilterOff(this SounderSettings settings) =>
        settings.Sources().Any(source => source.Traits().NeedsRpFilterOff);

    public static IEnumerable<string> SerialPorts(this SounderSettings settings) =>
        settings.Sources().Select(source => source.Traits().SerialPort(source)).OfType<string>();

    /// <summary>By then one call of <see cref="IReadingSounder.Read"/> has returned or failed.</summary>
    public static TimeSpan LongestReading(this SounderSettings settings) =>
        TimeSpan.FromMilliseconds(
            OpeningMs + settings.Sources().Max(source => source.TimeoutMs * source.Traits().TimeoutsPerReading)
        );

    /// <summary>Checks the settings. No device is touched until the first measurement.</summary>
    public static ISounder? Create(SounderSettings settings, SounderContext context)
    {
        ReceiverPlan.Check(settings);
        if (settings.Receivers.Count > 0)
        {
            return SideBySideSounder.Create(settings, context);
        }

        var measures = settings.Measured();
        _ = settings.Naming();
        var sounder = settings.Traits().Create(settings, context);
        return settings.Split.Count > 0 && measures == Measures.Response
            ? new SplitSounder((IReadingSounder)sounder!, settings.ReceiverSet()!)
            : sounder;
    }
}
