using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.States;

/// <summary>
/// What the fits' readings say of the states, if these may differ from the table in force. It is linearised about the
/// table that was fitted, so its mean is one Gauss-Newton step from there.
/// </summary>
internal sealed class StatePosterior
{
    /// <summary>
    /// Prior deviations of each part of a state, from a fair board's to a shuffled table's. The evidence picks one.
    /// </summary>
    private static readonly double[] PriorDeviations = [0.05, 0.1, 0.2, 0.4, 0.8];

    /// <summary>
    /// The log odds for the table in force, before any reading. They also make up for the choice among the deviations.
    /// </summary>
    private const double PriorLogOdds = 4;

    /// <summary>States that are right to about 3 degrees are right enough for any pattern.</summary>
    private const double LeastMisfit = 0.003;

    /// <summary>A deviation of 4 degrees and 0.6 dB. A fit in a false optimum is hardly ever so sure.</summary>
    private const double MostUncertainty = 0.1;

    private readonly StateTable inForce;
    private readonly Complex[] reflections;
    private readonly double spread;
    private readonly Complex[][] shapes;
    private readonly Cholesky precision;
    private readonly double[] step;

    private StatePosterior(ChannelFit[] fits, StateTable fitted, StateTable inForce)
    {
        this.inForce = inForce;
        reflections = StateAlignment.Normalised(fitted.Values);
        spread = StateAlignment.Correlation(reflections, fitted.Values).Real;
        shapes = StateShapes.Observable(reflections);
        var (score, information) = StateLikelihood.Of(fits, shapes);
        var priorMean = WeightsToward(inForce);
        double[] gradient = [.. score.Select((value, i) => value - RealRows.Dot(information[i], priorMean))];
        (LogBayesFactor, precision, step) = PriorDeviations
            .Select(deviation => Solve(information, gradient, deviation * deviation))
            .MaxBy(solved => solved.LogBayesFactor);
        RealRows.AddWeighted([priorMean], [1], step);
        StepEvidence = step.Select((weight, i) => weight * RealRows.Dot(information[i], step)).Sum() / 2;

        var knots = StateShapes.KnotCount(fitted.Count);
        Mean = TableAt(step);
        var widest = Solve(information, gradient, PriorDeviations[^1] * PriorDeviations[^1]).Precision;
        Uncertainty = Math.Sqrt(widest.InverseDiagonal().Sum() / knots);
        var stepError = Math.Sqrt(StateAlignment.Misfit(Mean, fitted));
        IsPrecise = fits.Any(fit => fit.IsSettled) && double.Hypot(Uncertainty, stepError) < MostUncertainty;
    }

    /// <summary>The log evidence of states that differ, less that of the table in force.</summary>
    public double LogBayesFactor { get; }

    public double ProbabilityOfDiffering => 1 / (1 + Math.Exp(PriorLogOdds - LogBayesFactor));

    /// <summary>More likely than not, and by enough to matter.</summary>
    public bool LikelyDiffers => LogBayesFactor > PriorLogOdds && StateAlignment.Misfit(Mean, inForce) > LeastMisfit;

    /// <summary>Aligned to the table in force, with the same side of the conjugate as the fits.</summary>
    public StateTable Mean { get; }

    /// <summary>About what the log evidence gains from the fitted table to the mean.</summary>
    public double StepEvidence { get; }

    /// <summary>The RMS error that the readings alone leave in a state, as a share of the states' spread.</summary>
    public double Uncertainty { get; }

    /// <summary>
    /// Whether the states count as measured. A fit that has not settled understates its noise, and a table that is
    /// still moving is off by its next step.
    /// </summary>
    public bool IsPrecise { get; }

    /// <param name="fits">Those that have found their paths.</param>
    /// <param name="fitted">The table with which they were made.</param>
    /// <returns>Null without a fit, and for two states, since any two act alike.</returns>
    public static StatePosterior? Of(ChannelFit[] fits, StateTable fitted, StateTable inForce) =>
        fits is [] || inForce.PhaseBits == 1 ? null : new(fits, fitted, inForce);

    public StateTable Draw(Random random)
    {
        var weights = DrawErrors(random);
        RealRows.AddWeighted([step], [1], weights);
        return TableAt(weights);
    }

    /// <summary>
    /// A channel that gives under the fitted table what this one gives under a drawn table, for this pattern alone.
    /// </summary>
    public Channel WithDrawnError(Channel channel, byte[] pattern, Random random)
    {
        var errors = StateShapes.Sum(new Complex[reflections.Length], shapes, DrawErrors(random).AsComplex());
        var direct = channel.Response(pattern, new StateTable(errors.Select(error => error * spread)));
        return Channel.FromCascade(channel.Elements, channel.Shape, direct, channel.Cascaded.ToArray());
    }

    private static (double LogBayesFactor, Cholesky Precision, double[] Weights) Solve(
        double[][] information,
        double[] gradient,
        double priorVariance
    )
    {
        var matrix = Array.ConvertAll(information, row => row.ToArray());
        for (var i = 0; i < matrix.Length; i++)
        {
            matrix[i][i] = Math.Max(0, matrix[i][i]) + 1 / priorVariance;
        }

        var precision = new Cholesky(matrix, () => { });
        var weights = gradient.ToArray();
        precision.Solve([weights]);
        var occamPenalty = (precision.LogDeterminant + gradient.Length * Math.Log(priorVariance)) / 2;
        return (RealRows.Dot(gradient, weights) / 2 - occamPenalty, precision, weights);
    }

    private double[] DrawErrors(Random random)
    {
        double[] weights = [.. step.Select(_ => Math.Sqrt(2) * random.NextGaussian().Real)];
        precision.Backward([weights]);
        return weights;
    }

    private double[] WeightsToward(StateTable table)
    {
        var target = StateAlignment.Normalised(table.Values);
        var turn = StateAlignment.Correlation(target, reflections).UnitOr(1);
        var weights = new double[2 * shapes.Length];
        foreach (var (i, shape) in shapes.Index())
        {
            weights.AsComplex()[i] = turn * ComplexVectors.Dot(shape, target) / ComplexVectors.NormSquared(shape);
        }

        return weights;
    }

    private StateTable TableAt(double[] weights) =>
        StateAlignment.Aligned(StateShapes.Sum(reflections, shapes, weights.AsComplex()), inForce, mayConjugate: false);
}
