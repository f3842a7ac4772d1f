using System.Numerics;

namespace IrsController.Beamforming;

/// <summary>One measurement under one pattern: a power, or a complex response.</summary>
/// <param name="LevelDb">The power in dBm, or the response's gain in dB.</param>
/// <param name="Response">Indexed [subcarrier][rx][tx]; null for a power.</param>
public sealed record Reading(double LevelDb, Complex[]? Response, LinkShape Shape)
{
    /// <summary>False for NaN, for silence, and for the huge numbers with which instruments mark an overload.</summary>
    public bool IsUsable => Math.Abs(LevelDb) <= Limits.MaxLevelDb;

    /// <summary>One per subcarrier of the response, where the instrument tells them.</summary>
    public double[]? FrequencyHz { get; init; }

    /// <summary>
    /// With several receivers, the reading of each under this pattern. The level is then their summed power.
    /// </summary>
    public IReadOnlyList<ReceiverReading>? Receivers { get; init; }

    /// <summary>The receivers' readings; for a reading that is not parted, itself as the only one.</summary>
    public IReadOnlyList<ReceiverReading> Parts() => Receivers ?? [new("", 1, this)];

    public Reading Part(int receiver) => Receivers?[receiver].Reading ?? this;

    /// <summary>Without the responses, which may be large.</summary>
    public Reading LevelsAlone() =>
        OfPower(LevelDb) with
        {
            Receivers = Receivers?.Select(part => part with { Reading = part.Reading.LevelsAlone() }).ToArray(),
        };

    public static Reading OfReceivers(IReadOnlyList<ReceiverReading> receivers) =>
        OfPower(Decibels.FromPower(receivers.Sum(receiver => Decibels.ToPower(receiver.Reading.LevelDb)))) with
        {
            Receivers = receivers,
        };

    public static Reading OfPower(double powerDbm) => new(powerDbm, null, LinkShape.Scalar);

    public static Reading OfResponse(Complex[] response, LinkShape shape) =>
        new(LinkFigures.GainDb(response, shape), response, shape);

    /// <summary>Null for a power, which does not say how many streams the link has.</summary>
    public double? SpectralEfficiency(double snrDb, PowerAllocation allocation) =>
        Response is null ? null : LinkFigures.SpectralEfficiency(Response, Shape, snrDb, allocation);
}

public sealed record ReceiverReading(string Name, double Weight, Reading Reading);
