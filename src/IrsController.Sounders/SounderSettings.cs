using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;

namespace IrsController.Sounders;

public sealed record SounderSettings : SourceSettings
{
    public SounderSettings() { }

    /// <summary>One receiver's keys, as if it were the only sounder.</summary>
    public SounderSettings(SourceSettings source)
        : base(source) { }

    [Description("Up to 16 sounders read together. Each has a name and the keys of Sounder.")]
    public IReadOnlyDictionary<string, ReceiverSettings> Receivers { get; init; } =
        new Dictionary<string, ReceiverSettings>();

    [Description("Divides the receive antennas, in order, among receivers, as 1,1,2."), Range(1, Limits.MaxAntennas)]
    public IReadOnlyList<int> Split { get; init; } = [];

    [
        Description("Each Split receiver's weight, by default 1. A negative weight suppresses it."),
        Range(-ReceiverSet.MaxWeight, ReceiverSet.MaxWeight)
    ]
    public IReadOnlyList<double> Weights { get; init; } = [];

    public override LinkShape ShapeOr(int antennas) =>
        Split.Count > 0 ? base.ShapeOr(antennas) with { RxAntennas = Split.Sum() } : base.ShapeOr(antennas);
}

public sealed record ReceiverSettings : SourceSettings
{
    [
        Description("How much this receiver counts. A negative weight suppresses it."),
        Range(-ReceiverSet.MaxWeight, ReceiverSet.MaxWeight)
    ]
    public double Weight { get; init; } = 1;
}
