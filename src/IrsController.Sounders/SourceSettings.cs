using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.Sounders.Scpi;
using IrsController.Sounders.Wifi;
using IrsController.Sounders.ZeroMq;

namespace IrsController.Sounders;

public enum Measures
{
    Channel,
    Response,
    Power,

    /// <summary>Only the driver None.</summary>
    Nothing,
}

/// <summary>The keys of one source of measurements, which Sounder and each of Sounder:Receivers have.</summary>
public abstract record SourceSettings
{
    [Description("Where measurements come from. With None, patterns are set by hand only.")]
    public SounderDriver Driver { get; init; } = SounderDriver.Simulated;

    [Description("What the sounder delivers. The default depends on the driver.")]
    public Measures? Measures { get; init; }

    [Description("File: a channel file to follow, or a folder to replay. Esp32: a serial device."), FilePath]
    public string? Path { get; init; }

    [Description(
        "ZeroMq and Scpi: tcp://host:port. Scpi also takes a VISA name. Nexmon: where to listen, by default"
            + " udp://0.0.0.0:5500."
    )]
    public string? Address { get; init; }

    [Description("The time between simulated estimates, or between a folder's files."), Range(0, 3_600_000)]
    public int IntervalMs { get; init; } = 100;

    [Description("The longest wait for one reading or ZeroMq estimate."), Range(10, 600_000)]
    public int TimeoutMs { get; init; } = 5000;

    [
        Description("Receive antennas, unless the source says. By default 1, or 16 for simulated estimates."),
        Range(1, Limits.MaxAntennas)
    ]
    public int? RxAntennas { get; init; }

    [Description("Transmit antennas, likewise."), Range(1, Limits.MaxAntennas)]
    public int? TxAntennas { get; init; }

    [Description("Subcarriers, unless the source says. By default 1."), Range(1, Limits.MaxSubcarriers)]
    public int? Subcarriers { get; init; }

    [Description("File and Http: other names for the variables, as direct=A,incident=B,reflected=C.")]
    public string? Map { get; init; }

    [Description("File and Http: whether Hd and Hr are conjugated as in the paper. By default their shapes decide.")]
    public Convention? Convention { get; init; }

    [Description("File and Http: which of a file's channels to take, from 0."), Range(0, int.MaxValue)]
    public int? Draw { get; init; }

    [Description("File and Http: which axis counts those channels, if the shapes cannot tell.")]
    public DrawAxis? DrawAxis { get; init; }

    [
        Description("File and Http: each variable's axes, as incident=M,Nt,K,reflected=draw,Nr,M,K."),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public string? Axes { get; init; }

    [Description("Scpi: the instrument's family. By default recognised by *IDN?.")]
    public Instrument? Instrument { get; init; }

    [
        Description("Scpi: the Python that has PyVISA. By default python3."),
        FilePath(KeepBareName = true),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public string? Python { get; init; }

    [Description("Scpi: the S-parameter to measure.")]
    public string Parameter { get; init; } = "S21";

    [Description("Command and Script: the program to run, without a shell."), FilePath(KeepBareName = true)]
    public string? Command { get; init; }

    [Description("Command and Script: its arguments. It runs in the settings file's folder.")]
    public IReadOnlyList<string> Arguments { get; init; } = [];

    [Description("Script and PyVISA: how long the first answer may take."), Range(1, 600_000)]
    public int StartTimeoutMs { get; init; } = 20_000;

    [
        Description("Esp32 and ASRL names: the serial line's speed. Unless set, ASRL keeps VISA's."),
        Range(300, 12_000_000)
    ]
    public int BaudRate
    {
        get => GivenBaudRate ?? 921_600;
        init => GivenBaudRate = value;
    }

    [
        Description("ZeroMq, Esp32 and Nexmon: frames skipped before each reading, since they may be old."),
        Range(0, 10_000)
    ]
    public int SkipFrames { get; init; } = 1;

    [Description("ZeroMq, Esp32 and Nexmon: frames averaged into one reading."), Range(1, 1000)]
    public int AverageFrames { get; init; } = 1;

    public ScpiSettings Scpi { get; init; } = new();

    public ZeroMqSettings ZeroMq { get; init; } = new();

    public WifiSettings Wifi { get; init; } = new();

    /// <summary>Null leaves a VISA serial port as its library has set it up.</summary>
    internal int? GivenBaudRate { get; private init; }

    /// <summary>Null unless these are the keys of one of Sounder:Receivers.</summary>
    internal string? ReceiverName { get; init; }

    /// <summary>Where these keys stand in the settings, for messages.</summary>
    public string Section() => ReceiverName is null ? "Sounder" : $"Sounder:Receivers:{ReceiverName}";

    public virtual LinkShape ShapeOr(int antennas) =>
        new(RxAntennas ?? antennas, TxAntennas ?? antennas, Subcarriers ?? 1);

    public ChannelNaming Naming() =>
        new(Map, Convention, $"{Section()}:Map")
        {
            Draw = Draw,
            DrawAxis = DrawAxis,
            Axes = NamedAxes.Parse(Axes, $"{Section()}:Axes"),
        };

    public string Require(string? value, string key, string example) =>
        value
        ?? throw new InputException(
            $"{Section()}:{key} is not set, and the driver {Driver} needs it. Set it, for example to {example}."
        );
}
