using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.Beamforming;
using IrsController.IO;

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

internal enum Measures
{
    Channel,
    Response,
    Power,
}

internal sealed record SounderSettings
{
    [Description("Where measurements come from.")]
    public SounderDriver Driver { get; init; } = SounderDriver.Simulated;

    [Description("A whole estimate (Channel), the complex response under the present pattern, or its power. The default depends on the driver.")]
    public Measures? Measures { get; init; }

    [Description("A channel file, a folder of them, or a serial device."), FilePath]
    public string? Path { get; init; }

    [Description("The time between simulated estimates, or between the files of a folder."), Range(0, 3_600_000)]
    public int IntervalMs { get; init; } = 100;

    [Description("Receive antennas, where the source does not say."), Range(1, Limits.MaxAntennas)]
    public int? RxAntennas { get; init; }

    [Description("Transmit antennas, where the source does not say."), Range(1, Limits.MaxAntennas)]
    public int? TxAntennas { get; init; }

    [Description("Subcarriers, where the source does not say."), Range(1, Limits.MaxSubcarriers)]
    public int? Subcarriers { get; init; }
}
