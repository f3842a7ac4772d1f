using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;
using IrsController.IO;

namespace IrsController.Simulation;

/// <summary>The defaults are the scenario of Feng et al. The transmitter is at (0, 0).</summary>
public sealed record SimulationSettings
{
    [Description(
        "Paper: Feng et al.'s planar arrays, Rayleigh direct path and Rician hops. Room: spherical waves "
            + "and wall reflections, 1 to 4 m away."
    )]
    public SimulationModel Model { get; init; }

    [Description("Seeds the channel, its drift and the noise.")]
    public int Seed { get; init; } = 1;

    [Description("Paper: the surface's x, in metres from the transmitter."), Range(-1e6, 1e6)]
    public double SurfaceXM { get; init; } = 200;

    [Description("Paper: the surface's y."), Range(-1e6, 1e6)]
    public double SurfaceYM { get; init; }

    [Description("Paper: the receiver's x."), Range(-1e6, 1e6)]
    public double ReceiverXM { get; init; } = 200;

    [Description("Paper: the receiver's y."), Range(-1e6, 1e6)]
    public double ReceiverYM { get; init; } = 30;

    [Description("Paper: the Rician factor from the transmitter to the surface."), Range(-200.0, 200.0)]
    public double IncidentRicianDb { get; init; } = 10;

    [
        Description("Paper: the Rician factor from the surface to the receiver. The default is pure line of sight."),
        Range(-200.0, 200.0)
    ]
    public double ReflectedRicianDb { get; init; } = 200;

    [
        Description("Where the surface sees the transmitter, level with it. By default a random direction."),
        Range(-90.0, 90.0)
    ]
    public double? IncidentAzimuthDeg { get; init; }

    [Description("Where the surface sees the receiver, likewise."), Range(-90.0, 90.0)]
    public double? ReflectedAzimuthDeg { get; init; }

    [
        Description(
            "Extra loss on the direct path. By default 20 for the Paper's Response and Power, otherwise 0. "
                + "In the Room, 0 makes it as strong as what a random pattern reflects."
        ),
        Range(0.0, 300.0)
    ]
    public double? BlockageDb { get; init; }

    [Description("Paper: a path loss for each hop (Product), or one over both distances, as printed (Sum).")]
    public ReflectedLoss ReflectedLoss { get; init; }

    [
        Description("Paper: the time in which the scattered paths' correlation falls to 1/e. 0 freezes them."),
        Range(0.0, 1e9)
    ]
    public double CoherenceSeconds { get; init; } = 120;

    [Description("Room: how fast the receiver moves to and fro on an arc around the surface."), Range(0.0, 100.0)]
    public double ReceiverSpeedMPerS { get; init; }

    [Description("Room: the band over which Sounder:Subcarriers are spread."), Range(0.0, 1e11)]
    public double BandwidthHz { get; init; } = 40e6;

    [Description("The share of readings spoilt by a dip of 10 to 25 dB, or a burst of about 25 dB."), Range(0.0, 1.0)]
    public double OutlierShare { get; init; }

    [Description("The standard deviation of power readings."), Range(0.0, 30.0)]
    public double PowerNoiseDb { get; init; } = 0.1;

    [Description("Power readings are rounded to this step; 1 imitates an RSSI."), Range(0.0, 30.0)]
    public double PowerStepDb { get; init; }

    [
        Description("How the elements really reflect in readings, if not as Surface:Calibration says."),
        FilePath("Ideal", "OpenSourceRis", "OpenRis")
    ]
    public string? Calibration { get; init; }

    [
        Description("A flaw: the board takes state numbers as Gray codes, or with reversed bits."),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public StateOrder StateOrder { get; init; }

    [
        Description("A flaw: how the boards are really wired, if not as Surface:ElementOrder says."),
        FilePath(KeywordPattern = Beamforming.ElementOrder.NamePattern),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public string? ElementOrder { get; init; }

    [
        Description("A flaw: a reading shows the pattern from this long before."),
        Range(0, 60_000),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public int DelayMs { get; init; }

    [
        Description("A flaw: the instrument answers with the reading from this many requests before."),
        Range(0, 100),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public int StaleReadings { get; init; }

    [
        Description("A flaw: the instrument averages. With 8, each reading moves an eighth of the way to the truth."),
        Range(0, 1000),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public int AveragedReadings { get; init; }
}

public enum StateOrder
{
    Binary,
    Gray,
    ReversedBits,
}

public enum SimulationModel
{
    Paper,
    Room,
}

public enum ReflectedLoss
{
    Product,
    Sum,
}
