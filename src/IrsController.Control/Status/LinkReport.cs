using System.Numerics;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Training;

namespace IrsController.Control.Status;

public sealed record Figures(double GainDb, double SpectralEfficiency)
{
    public static Figures Of(
        ReadOnlySpan<Complex> response,
        LinkShape shape,
        double snrDb,
        PowerAllocation allocation,
        Action? checkpoint = null
    ) =>
        new(
            LinkFigures.GainDb(response, shape),
            LinkFigures.SpectralEfficiency(response, shape, snrDb, allocation, checkpoint)
        );
}

/// <summary>
/// The link under one confirmed pattern. With several receivers its level is that of their summed power.
/// </summary>
/// <param name="Measured">True for a reading; false for what an estimate predicts.</param>
/// <param name="WithoutSurface">
/// A reading cannot tell this: it mixes the direct path with the panel's own reflection.
/// </param>
public sealed record LinkReport(
    DateTimeOffset Time,
    bool Measured,
    double? GainDb,
    double? SpectralEfficiency,
    double? PowerDbm,
    Figures? WithoutSurface
)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ReceiverFigures>? Receivers { get; init; }

    public static LinkReport Unknown(DateTimeOffset time) => new(time, false, null, null, null, null);

    public static LinkReport Predicted(
        DateTimeOffset time,
        Channel channel,
        byte[] states,
        StateTable table,
        Goal goal,
        ReceiverSet? receivers,
        Action checkpoint
    )
    {
        var response = channel.Response(states, table);
        var with = Rate(response, channel.Shape);
        return new(time, false, with.GainDb, with.SpectralEfficiency, null, Rate(channel.Direct, channel.Shape))
        {
            Receivers = receivers
                ?.Part(Reading.OfResponse(response, channel.Shape))
                .Parts()
                .Select(FiguresOf)
                .ToArray(),
        };

        Figures Rate(ReadOnlySpan<Complex> values, LinkShape shape) =>
            Figures.Of(values, shape, goal.SnrDb, goal.Allocation, checkpoint);

        ReceiverFigures FiguresOf(ReceiverReading part)
        {
            var figures = Rate(part.Reading.Response, part.Reading.Shape);
            return new(part.Name, figures.GainDb, null, figures.SpectralEfficiency);
        }
    }

    public static LinkReport OfReading(DateTimeOffset time, Reading reading, Goal goal) =>
        OfLevel(time, reading.LevelDb, reading.SpectralEfficiency(goal.SnrDb, goal.Allocation), goal.Figures(reading));

    public static LinkReport OfTraining(DateTimeOffset time, TrainingResult result) =>
        OfLevel(time, result.MeasuredDb, result.SpectralEfficiency, ReceiversOf(result));

    public static ReceiverFigures[]? ReceiversOf(TrainingResult result) =>
        result
            .Receivers?.Select(each =>
                each.SpectralEfficiency is null
                    ? new ReceiverFigures(each.Name, null, each.MeasuredDb, null)
                    : new ReceiverFigures(each.Name, each.MeasuredDb, null, each.SpectralEfficiency)
            )
            .ToArray();

    /// <summary>Powers and gains do not add up, so receivers of both kinds have no common level.</summary>
    private static LinkReport OfLevel(
        DateTimeOffset time,
        double levelDb,
        double? spectralEfficiency,
        IReadOnlyList<ReceiverFigures>? receivers
    )
    {
        var isGain = receivers?.All(each => each.GainDb is not null) ?? spectralEfficiency is not null;
        var isPower = receivers?.All(each => each.PowerDbm is not null) ?? spectralEfficiency is null;
        return new(time, true, isGain ? levelDb : null, spectralEfficiency, isPower ? levelDb : null, null)
        {
            Receivers = receivers,
        };
    }
}
