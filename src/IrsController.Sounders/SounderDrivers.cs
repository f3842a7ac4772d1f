using IrsController.Beamforming;
using IrsController.IO.Links;
using IrsController.IO.Scripts;
using IrsController.Sounders.Command;
using IrsController.Sounders.Esp32;
using IrsController.Sounders.Files;
using IrsController.Sounders.Nexmon;
using IrsController.Sounders.Receivers;
using IrsController.Sounders.Repeats;
using IrsController.Sounders.Scpi;
using IrsController.Sounders.Script;
using IrsController.Sounders.ZeroMq;

namespace IrsController.Sounders;

public enum SounderDriver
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
    None,
}

/// <param name="Folder">Where the settings file is.</param>
/// <param name="Elements">The surface's M, asked for only once estimates are wanted.</param>
/// <param name="Simulate">
/// Makes a simulated sounder, which lives in a project that depends on this one, from one receiver's settings and its
/// number, from 0.
/// </param>
public sealed record SounderContext(
    string Folder,
    Func<int> Elements,
    Func<SounderSettings, int, ISounder> Simulate,
    TimeProvider Time
)
{
    /// <summary>Which of Sounder:Receivers is being made, from 0.</summary>
    public int Receiver { get; init; }
}

public static class SounderDrivers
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
        [SounderDriver.ZeroMq] = new(ZeroMqSounder.Delivers, ZeroMqSounder.Create)
        {
            NeedsSurface = settings => settings.Measured() == Measures.Channel,

            // A PUSH sink deals its messages out among all who listen.
            Device = settings => settings.ZeroMq.Sink == ZeroMqSink.Push ? settings.Address : null,
        },
        [SounderDriver.Http] = new([Measures.Channel], (_, _) => null),
        [SounderDriver.Scpi] = new(ScpiSounder.Delivers, (settings, context) =>
            new ScpiSounder(settings, context.Folder)
        )
        {
            Device = settings => InstrumentAddress.TryParse(settings.Address)?.Name.ToLowerInvariant(),
            TakesTurns = true,
            LongestReadingMs = ScpiSounder.LongestReadingMs,
        },
        [SounderDriver.Esp32] = new([Measures.Power], (settings, _) => Esp32Source.CreateSounder(settings))
        {
            Device = settings => settings.Path,
            Needs = settings => HostNeeds.OfPort(settings.Path),
        },
        [SounderDriver.Nexmon] = new([Measures.Power], (settings, _) => NexmonSource.CreateSounder(settings))
        {
            Device = settings => settings.Address ?? NexmonSource.DefaultAddress,
            Needs = _ => new() { RpFilterOff = true },
        },
        [SounderDriver.Command] = new([Measures.Power], (settings, context) =>
            new RepeatWatch(new CommandSounder(settings, context.Folder))
        ),
        [SounderDriver.Script] = new([Measures.Power, Measures.Response], (settings, context) =>
            new RepeatWatch(new ScriptSounder(settings, context.Folder))
        )
        {
            LongestReadingMs = settings =>
                settings.StartTimeoutMs + 2 * settings.TimeoutMs + (int)ScriptProcess.LongestStop.TotalMilliseconds,
        },
        [SounderDriver.None] = new([Measures.Nothing], (_, _) => null),
    };

    public static DriverTraits Traits(this SourceSettings settings) => Drivers[settings.Driver];

    /// <summary>The keys and sections that a driver reads, of those that not every driver reads.</summary>
    public static string[] Keys(SounderDriver driver)
    {
        string[] shape = ["RxAntennas", "TxAntennas", "Subcarriers"];
        string[] naming = ["Map", "Convention", "Draw", "DrawAxis", "Axes"];
        string[] stream = ["TimeoutMs", "SkipFrames", "AverageFrames"];
        string[] visa = ["Python", "StartTimeoutMs", "BaudRate"];
        return driver switch
        {
            SounderDriver.Simulated => ["IntervalMs", .. shape],
            SounderDriver.File => ["Path", "IntervalMs", .. naming, .. shape],
            SounderDriver.ZeroMq => ["Address", "ZeroMq", .. stream, .. shape],
            SounderDriver.Http => [.. naming, .. shape],
            SounderDriver.Scpi => ["Address", "TimeoutMs", "Instrument", "Parameter", "Scpi", .. visa],
            SounderDriver.Esp32 => ["Path", "BaudRate", "Wifi", .. stream],
            SounderDriver.Nexmon => ["Address", "Wifi", .. stream],
            SounderDriver.Command => ["Command", "Arguments", "TimeoutMs"],
            SounderDriver.Script => ["Command", "Arguments", "TimeoutMs", "StartTimeoutMs"],
            SounderDriver.None => [],
            _ => throw new ArgumentOutOfRangeException(nameof(driver)),
        };
    }

    /// <summary>With Sounder:Receivers it is Response if all of them measure that, and otherwise Power.</summary>
    public static Measures Measured(this SounderSettings settings)
    {
        if (settings.IsNone())
        {
            return Measures.Nothing;
        }

        if (settings.Receivers.Count > 0)
        {
            return settings.Sources().All(source => source.Measures == Measures.Response)
                ? Measures.Response
                : Measures.Power;
        }

        var can = settings.Traits().Can(settings);
        return settings.Measures is not { } wanted ? can[0]
            : can.Contains(wanted) ? wanted
            : throw new InputException(
                $"{settings.Section()}:Measures is {wanted}, which the driver {settings.Driver} cannot deliver "
                    + $"with these settings. Use {string.Join(" or ", can)}, or remove it."
            );
    }

    /// <summary>None overrides the section's other keys, so that one change turns any sounder off.</summary>
    public static bool IsNone(this SourceSettings settings) => settings.Driver == SounderDriver.None;

    /// <summary>Whether any receiver is.</summary>
    public static bool IsSimulated(this SounderSettings settings) =>
        settings.Sources().Any(source => source.Traits().IsSimulated);

    /// <summary>Whether all receivers are, so that no device is opened.</summary>
    public static bool IsWhollySimulated(this SounderSettings settings) =>
        settings.Sources().All(source => source.Traits().IsSimulated);

    public static bool NeedsSurface(this SounderSettings settings) =>
        settings.Sources().Any(source => source.Traits().NeedsSurface(source));

    /// <summary>By then one call of <see cref="IReadingSounder.Read"/> has returned or failed.</summary>
    public static TimeSpan LongestReading(this SounderSettings settings) =>
        TimeSpan.FromMilliseconds(
            settings
                .Sources()
                .GroupBy(source => source.Traits().Device(source) ?? new object())
                .Max(inTurn => inTurn.Sum(source => OpeningMs + source.Traits().LongestReadingMs(source)))
        );

    /// <summary>Checks the settings. No device is touched until the first measurement.</summary>
    public static ISounder? Create(SounderSettings settings, SounderContext context)
    {
        if (settings.IsNone())
        {
            return null;
        }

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
