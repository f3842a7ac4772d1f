using MathNet.Numerics.Statistics;

namespace IrsController.Fitting;

/// <summary>The level expected under a pattern, and the interval in which the true one lies with <see cref="Probability"/>.</summary>
internal sealed record Prediction(double LevelDb, double LowDb, double HighDb)
{
    public const double Probability = 0.9;

    private const int Draws = 200;

    public static Prediction Of(ReceiverFit fit, byte[] controls, Random random)
    {
        var model = fit.Model;
        var levelsDb = model
            .Posterior.DrawSketches(Draws, random)
            .Select(draw => model.LevelDb(draw, controls))
            .ToArray();
        var tail = (1 - Probability) / 2;
        return new(model.PredictDb(controls), levelsDb.Quantile(tail), levelsDb.Quantile(1 - tail));
    }
}
