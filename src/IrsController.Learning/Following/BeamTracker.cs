using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace IrsController.Learning.Following;

/// <summary>
/// Estimates from levels alone how one receiver's channel has turned, and how fast it turns. Extended Kalman filters
/// for a still, a slow and a fast receiver run side by side, and are mixed by how well each predicts the readings.
/// </summary>
internal sealed class BeamTracker
{
    // The state: each shape's turn, the speeds of the first three per reading, and a gain in dB.
    private const int Speeds = 3;
    private const int Gain = PanelShapes.Count + Speeds;
    private const int Size = Gain + 1;

    // How much a slow receiver changes in one reading, on a panel of this width. The figures are radians or dB.
    private const double ReferenceElements = 16;
    private const double SlopeAcceleration = 2e-4;
    private const double ConstantAcceleration = 1.5e-3;
    private const double ConstantWander = 0.02;
    private const double SlopeWander = 0.002;
    private const double CurveWander = 0.003;
    private const double GainWanderDb = 0.06;
    private const double DownShare = 0.5;

    // The three filters' wander as multiples of the above, and the chance per reading that another one takes over.
    private const double StillPace = 0.03;
    private const double FastPace = 3;
    private const double ChanceOfAnotherPace = 0.002;

    /// <summary>The first uncertainty is that of so many readings unobserved.</summary>
    private const double FirstSpread = 30;

    // Deviations beyond which a filter is no longer linear: of a turn in radians, and of its speed per reading.
    private const double WidestSpread = 1.2;
    private const double FastestConstant = 0.06;

    // The level's noise is Student's t. Its deviation starts at 0.5 dB, and is a running mean over these readings.
    private const double StudentDegrees = 5;
    private const double FirstNoiseDb = 0.5;
    private const double NoiseMemory = 40;
    private const double LeastNoiseDb = 0.08;

    // The median of the first readings sets the gain, to this deviation. From fewer, one outlier would lose the beam.
    private const int FirstReadings = 3;
    private const double FirstGainSpreadDb = 1;

    private readonly MovingChannel channel;
    private readonly Matrix<double> motion = Matrix<double>.Build.DenseIdentity(Size);
    private readonly Vector wander;
    private readonly double[] paces = [StillPace, 1, FastPace];
    private readonly List<double> firstGainsDb = [];
    private Belief[] beliefs;
    private double noiseVariance = FirstNoiseDb * FirstNoiseDb;

    public BeamTracker(MovingChannel channel, PanelShapes shapes)
    {
        this.channel = channel;
        var across = shapes.Columns / ReferenceElements;
        var down = DownShare * shapes.Rows / ReferenceElements;
        wander = Vector.Build.DenseOfArray([
            ConstantWander,
            SlopeWander * across,
            SlopeWander * down,
            CurveWander * across,
            CurveWander * down,
            ConstantAcceleration,
            SlopeAcceleration * across,
            SlopeAcceleration * down,
            GainWanderDb,
        ]);
        for (var shape = 0; shape < Speeds; shape++)
        {
            motion[shape, PanelShapes.Count + shape] = 1;
        }

        beliefs = Array.ConvertAll(paces, pace => new Belief(
            1.0 / paces.Length,
            Vector.Build.Dense(Size),
            Spread(pace * FirstSpread)
        ));
        Overall = Mix(beliefs);
    }

    /// <summary>The turn that the next reading is expected to meet.</summary>
    public double[] Turn => Overall.Mean.SubVector(0, PanelShapes.Count).ToArray();

    private Belief Overall { get; set; }

    public double SpreadOf(int shape) => Math.Sqrt(Overall.Covariance[shape, shape]);

    public double PredictDb(byte[] states) =>
        channel.LevelDb(states, Turn, 1, new double[PanelShapes.Count]) + Overall.Mean[Gain];

    public void Observe(byte[] states, double levelDb)
    {
        if (firstGainsDb.Count < FirstReadings)
        {
            firstGainsDb.Add(levelDb - PredictDb(states) + Overall.Mean[Gain]);
            Array.ForEach(beliefs, belief => belief.Mean[Gain] = firstGainsDb.Median());
            Array.ForEach(beliefs, belief => belief.Covariance[Gain, Gain] = FirstGainSpreadDb * FirstGainSpreadDb);
            Overall = Mix(beliefs);
            return;
        }

        var updates = Array.ConvertAll(beliefs, belief => Update(belief, states, levelDb));
        var total = updates.Sum(update => update.Belief.Weight);
        var unexplained = updates.Sum(update => update.Belief.Weight * update.NoiseVariance) / total;
        noiseVariance = Math.Max(LeastNoiseDb * LeastNoiseDb, double.Lerp(noiseVariance, unexplained, 1 / NoiseMemory));
        var updated = Array.ConvertAll(updates, update => update.Belief with { Weight = update.Belief.Weight / total });
        beliefs =
        [
            .. paces.Select(
                (pace, own) => Advance(Mix([.. updated.Select((belief, other) => Changed(belief, other == own))]), pace)
            ),
        ];
        Overall = Mix(beliefs);

        Belief Changed(Belief belief, bool stays) =>
            belief with
            {
                Weight = belief.Weight * (stays ? 1 - (paces.Length - 1) * ChanceOfAnotherPace : ChanceOfAnotherPace),
            };
    }

    private static Belief Mix(Belief[] parts)
    {
        var weight = parts.Sum(part => part.Weight);
        var mean = parts.Select(part => part.Mean * (part.Weight / weight)).Aggregate((a, b) => a + b);
        var covariance = parts
            .Select(part =>
                (part.Covariance + (part.Mean - mean).OuterProduct(part.Mean - mean)) * (part.Weight / weight)
            )
            .Aggregate((a, b) => a + b);
        return new(weight, mean, covariance);
    }

    private Matrix<double> Spread(double steps) =>
        Matrix<double>.Build.DenseOfDiagonalVector((wander * steps).PointwisePower(2));

    /// <summary>The errors are taken to have Student's heavy tails, so an outlier moves nothing.</summary>
    private (Belief Belief, double NoiseVariance) Update(Belief belief, byte[] states, double levelDb)
    {
        var (weight, mean, covariance) = belief;
        var slopes = new double[Size];
        var coherence = Math.Exp(-covariance[PanelShapes.Constant, PanelShapes.Constant] / 2);
        var error = levelDb - mean[Gain] - channel.LevelDb(states, mean.AsArray(), coherence, slopes);
        slopes[Gain] = 1;
        var sensitivity = Vector.Build.DenseOfArray(slopes);
        var crossCovariance = covariance * sensitivity;
        var explained = crossCovariance * sensitivity;
        var squaredInnovation = error * error / (explained + noiseVariance);
        var robustWeight = Math.Min(1, (StudentDegrees + 1) / (StudentDegrees + squaredInnovation));
        var variance = (explained + noiseVariance) / robustWeight;
        var likelihood =
            Math.Pow(1 + squaredInnovation / StudentDegrees, -(StudentDegrees + 1) / 2)
            / Math.Sqrt(explained + noiseVariance);
        var next = new Belief(
            weight * likelihood,
            mean + crossCovariance * (error / variance),
            covariance - crossCovariance.OuterProduct(crossCovariance) / variance
        );
        return (next, noiseVariance * squaredInnovation * robustWeight);
    }

    private Belief Advance(Belief belief, double pace)
    {
        var mean = motion * belief.Mean;
        var covariance = motion * belief.Covariance * motion.Transpose() + Spread(pace);

        // What the readings cannot show, such as the constant without a direct path, must not grow for ever.
        var shrink = Vector.Build.Dense(Size, i =>
            i == Gain
                ? 1
                : Math.Min(1, (i < PanelShapes.Count ? WidestSpread : FastestConstant) / Math.Sqrt(covariance[i, i]))
        );
        if (pace < 1)
        {
            // A still receiver has no speed.
            shrink.SetSubVector(PanelShapes.Count, Speeds, Vector.Build.Dense(Speeds));
            mean.ClearSubVector(PanelShapes.Count, Speeds);
        }

        return new(belief.Weight, mean, covariance.PointwiseMultiply(shrink.OuterProduct(shrink)));
    }

    private sealed record Belief(double Weight, Vector Mean, Matrix<double> Covariance);
}
