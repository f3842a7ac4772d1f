using IrsController.Beamforming;
using IrsController.Learning.Estimation.States;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Fitting;

/// <summary>The level expected under a proposal, and an interval that holds the true one.</summary>
public sealed record Prediction(double LevelDb, double LowDb, double HighDb)
{
    public const double Probability = 0.9;

    /// <summary>Twenty fall in each tail.</summary>
    private const int Draws = 400;
    private const double Tail = (1 - Probability) / 2;

    /// <summary>The normal distribution's quantile for that tail.</summary>
    private const double TailDeviations = 1.645;

    /// <summary>
    /// The posterior takes the noise and the scatter as known. On planted channels it is this much too narrow.
    /// </summary>
    private const double Widening = 1.05;

    /// <param name="direction">1 where the proposal raises this receiver, -1 where it lowers it, else 0.</param>
    /// <param name="learntStates">Null where the states are taken as known.</param>
    internal static Prediction Of(
        ReceiverFit fit,
        byte[] controls,
        int direction,
        StatePosterior? learntStates,
        Random random
    )
    {
        var model = fit.Model;
        var draws = Array.ConvertAll(model.Posterior.DrawLowRank(Draws, random), draw =>
            learntStates?.WithDrawnError(draw, controls, random) ?? draw
        );
        var levelsDb = Array.ConvertAll(draws, draw => model.LevelDb(draw, controls));
        var middleDb = levelsDb.Median();
        var widening = Widening * Math.Max(1, fit.HeldOut.Overconfidence);

        // A floor that the readings do not show clearly may not be there.
        var lowestDb = model.FloorDb is null && direction < 0 ? Array.ConvertAll(draws, Bare) : levelsDb;
        var belowDb = widening * (middleDb - lowestDb.Quantile(Tail));
        var aboveDb = widening * (levelsDb.Quantile(1 - Tail) - middleDb);

        // A proposal gains from the model's own errors, which the models of the folds do not all share.
        var ownDb = model.PredictDb(controls);
        var foldMarginDb =
            TailDeviations * fit.HeldOut.Models.Select(fold => fold.PredictDb(controls) - ownDb).RootMeanSquare();
        var lowDb = middleDb - Math.Max(belowDb, direction > 0 ? foldMarginDb : 0);
        var highDb = middleDb + aboveDb;

        // The mean channel's own null is deeper than any that it can know of.
        return new(direction >= 0 && lowDb < ownDb && ownDb < highDb ? ownDb : middleDb, lowDb, highDb);

        double Bare(Channel draw) => model.SignalDb(draw, controls);
    }
}
