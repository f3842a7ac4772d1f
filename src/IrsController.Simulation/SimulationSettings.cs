using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.IO;

namespace IrsController.Simulation;

/// <summary>The defaults are the scenario of Feng et al. The transmitter is at (0, 0).</summary>
internal sealed record SimulationSettings
{
    [Description("Seeds the channel, its drift and the noise.")]
    public int Seed { get; init; } = 1;

    [Description("The surface's x, in metres from the transmitter."), Range(-1e6, 1e6)]
    public double SurfaceXM { get; init; } = 200;

    [Description("The surface's y."), Range(-1e6, 1e6)]
    public double SurfaceYM { get; init; }

    [Description("The receiver's x."), Range(-1e6, 1e6)]
    public double ReceiverXM { get; init; } = 200;

    [Description("The receiver's y."), Range(-1e6, 1e6)]
    public double ReceiverYM { get; init; } = 30;

    [Description("The Rician factor from the transmitter to the surface."), Range(-200.0, 200.0)]
    public double IncidentRicianDb { get; init; } = 10;

    [
        Description("The Rician factor from the surface to the receiver. The default is pure line of sight."),
        Range(-200.0, 200.0)
    ]
    public double ReflectedRicianDb { get; init; } = 200;

    [
        Description(
            "Where the surface sees the transmitter, level with it. By default a random direction, as in the paper."
        ),
        Range(-90.0, 90.0)
    ]
    public double? IncidentAzimuthDeg { get; init; }

    [Description("Where the surface sees the receiver, likewise."), Range(-90.0, 90.0)]
    public double? ReflectedAzimuthDeg { get; init; }

    [
        Description("Extra loss on the direct path. The default is 0 for estimates, and 20 for Response and Power."),
        Range(0.0, 300.0)
    ]
    public double? BlockageDb { get; init; }

    [Description("Product: each hop has its own path loss. Sum: one loss over both distances, as the paper prints it.")]
    public ReflectedLoss ReflectedLoss { get; init; }

    [
        Description("The time in which the scattered paths' correlation falls to 1/e. 0 freezes the channel."),
        Range(0.0, 1e9)
    ]
    public double CoherenceSeconds { get; init; } = 120;

    [Description("The standard deviation of power readings."), Range(0.0, 30.0)]
    public double PowerNoiseDb { get; init; } = 0.1;

    [Description("Power readings are rounded to multiples of this; 1 imitates an RSSI."), Range(0.0, 30.0)]
    public double PowerStepDb { get; init; }

    [
        Description(
            "How the elements really reflect in Response and Power readings, if not as Surface:Calibration says."
        ),
        FilePath("Ideal", "OpenSourceRis", "OpenRis")
    ]
    public string? Calibration { get; init; }
}

internal enum ReflectedLoss
{
    Product,
    Sum,
}
