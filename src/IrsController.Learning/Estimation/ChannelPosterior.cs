using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// Joins the components' scalar posteriors into channels, as they are at the last reading. What the components leave of
/// a wide response is smoothed as the weakest of them was.
/// </summary>
internal sealed class ChannelPosterior
{
    /// <summary>Random mixtures of the outputs that stand in for that remainder in a low-rank channel.</summary>
    private const int RemainderProbes = 4;

    /// <summary>Bounds the memory while the remainder is smoothed.</summary>
    private const int OutputsAtOnce = 32;

    /// <summary>A mixture's error is scaled from the weakest component's, which may hold next to nothing.</summary>
    private const double MostErrorScale = 10;

    private readonly PatternSet patterns;
    private readonly LinkShape shape;
    private readonly OutputBasis basis;
    private readonly Complex[][] responses;
    private readonly Complex[] drifts;
    private readonly List<Component> components;
    private readonly Lazy<Channel> mean;

    /// <param name="drifts">What each response was divided by for the weaker components.</param>
    public ChannelPosterior(
        PatternSet patterns,
        LinkShape shape,
        OutputBasis basis,
        IReadOnlyList<ScalarEstimator> estimators,
        Complex[][] responses,
        Complex[] drifts,
        int seed
    )
    {
        this.patterns = patterns;
        this.shape = shape;
        this.basis = basis;
        this.responses = responses;
        this.drifts = drifts;
        ForecastSignificance = estimators[0].Forecasts.Significance;
        components =
        [
            .. estimators.Select(
                (estimator, index) =>
                    new Component(
                        estimator.Beliefs(),
                        basis.Vectors[index],
                        drifts[^1] * (index == 0 ? 1 : estimator.Hypotheses[0].Instrument.DriftAt(drifts.Length - 1))
                    )
            ),
        ];
        if (basis.Outputs > components.Count)
        {
            AddProbes(new Random(seed));
        }

        mean = new(() => basis.Outputs == 1 ? LowRankMean! : Whole());
        LowRankMean = ToLowRank([.. components.Select(component => component.Beliefs[0].Mean)]);
    }

    /// <summary>For one output, other beliefs in place of these.</summary>
    public ChannelPosterior(ChannelPosterior scalar, ScalarBelief[] beliefs, double unit)
    {
        (patterns, shape, basis, responses, drifts) = (scalar.patterns, scalar.shape, scalar.basis, [], []);
        components = [new(beliefs, basis.Vectors[0], unit)];
        LowRankMean = ToLowRank([beliefs[0].Mean]);
        mean = new(LowRankMean);
    }

    public Channel Mean => mean.Value;

    public LinkShape Shape => shape;

    /// <summary>A channel of at most eight outputs whose power under each pattern is about that of the mean.</summary>
    public Channel LowRankMean { get; }

    /// <summary>Of the strongest component.</summary>
    public ScalarBelief Likeliest => components[0].Beliefs[0];

    /// <summary>How clearly the earlier fits foretold the strongest component. Null for a first fit.</summary>
    public double? ForecastSignificance { get; }

    public Channel[] DrawLowRank(int count, Random random, double spread = 1) =>
        Array.ConvertAll(DrawComponents(count, random, spread), ToLowRank);

    public Channel[] Draw(int count, Random random)
    {
        if (basis.Outputs == 1)
        {
            return DrawLowRank(count, random);
        }

        return Array.ConvertAll(DrawLowRank(count, random), lowRank =>
        {
            var direct = Mean.Direct.ToArray();
            var paths = Mean.Cascaded.ToArray();
            foreach (var (index, component) in components.Index())
            {
                ComplexVectors.AddScaled(component.Vector, lowRank.Direct[index] - LowRankMean.Direct[index], direct);
                for (var c = 0; c < patterns.Controls; c++)
                {
                    var at = c * components.Count + index;
                    ComplexVectors.AddScaled(
                        component.Vector,
                        lowRank.Cascaded[at] - LowRankMean.Cascaded[at],
                        paths.AsSpan(c * direct.Length)
                    );
                }
            }

            return Channel.FromCascade(patterns.Controls, shape, direct, paths);
        });
    }

    private ScalarChannel[][] DrawComponents(int count, Random random, double spread)
    {
        var draws = components.ConvertAll(component => ScalarBelief.Draw(component.Beliefs, count, spread, random));
        return [.. Enumerable.Range(0, count).Select(draw => draws.Select(each => each[draw]).ToArray())];
    }

    private Channel ToLowRank(ScalarChannel[] parts)
    {
        var paths = new Complex[patterns.Controls * parts.Length];
        for (var index = 0; index < parts.Length; index++)
        {
            var unit = components[index].Unit;
            for (var c = 0; c < patterns.Controls; c++)
            {
                paths[c * parts.Length + index] = parts[index].Paths[c] * unit;
            }
        }

        return patterns.ToChannel(
            new(parts.Length, 1),
            [.. parts.Zip(components, (part, component) => part.Direct * component.Unit)],
            paths
        );
    }

    private void AddProbes(Random random)
    {
        var weakest = components[^1].Beliefs[0];
        var weakestSpread = Spread(Along(components[^1].Vector));
        for (var probe = 0; probe < RemainderProbes; probe++)
        {
            var mixture = random.NextGaussians(basis.Outputs);
            basis.Remove(mixture);
            var values = Along(Array.ConvertAll(mixture, weight => weight.Times(1 / Math.Sqrt(RemainderProbes))));
            var belief = weakest with
            {
                Mean = Smoothed([values])[0],
                ErrorScale = Math.Min(MostErrorScale, Math.Sqrt(Spread(values) / weakestSpread)),
            };
            var norm = Math.Sqrt(ComplexVectors.NormSquared(mixture));
            components.Add(new([belief], Array.ConvertAll(mixture, weight => weight.Times(1 / norm)), drifts[^1]));
        }

        static double Spread(Complex[] values)
        {
            var centre = values.Aggregate(Complex.Add) / values.Length;
            return values.Select(value => (value - centre).Power()).Median() + 1e-300;
        }
    }

    private Complex[] Along(Complex[] vector) =>
        [.. responses.Select((response, t) => ComplexVectors.Dot(vector, response) / drifts[t])];

    /// <summary>The direct path's prior belongs to another output, so the typical value is set aside first.</summary>
    private ScalarChannel[] Smoothed(Complex[][] outputs)
    {
        var inlierProbabilities = Likeliest.InlierProbabilities;
        var total = inlierProbabilities.Sum();
        var centres = Array.ConvertAll(outputs, values =>
            values.Zip(inlierProbabilities, (value, weight) => value.Times(weight / total)).Aggregate(Complex.Add)
        );
        double[][] targets =
        [
            .. outputs.Zip(centres, (values, centre) =>
                values.SelectMany(value => (double[])[(value - centre).Real, (value - centre).Imaginary]).ToArray()
            ),
        ];
        var explained = components[basis.Vectors.Length - 1].Beliefs[0].Posterior.SolveFor(targets);
        return [.. explained.Zip(centres, (paths, centre) => paths with { Direct = paths.Direct + centre })];
    }

    private Channel Whole()
    {
        var outputs = basis.Outputs;
        var direct = new Complex[outputs];
        var paths = new Complex[patterns.Controls * outputs];
        for (var first = 0; first < outputs && outputs > basis.Vectors.Length; first += OutputsAtOnce)
        {
            var indices = Enumerable.Range(first, Math.Min(OutputsAtOnce, outputs - first)).ToArray();
            var smoothed = Smoothed(
                Array.ConvertAll(indices, l => responses.Select((response, t) => response[l] / drifts[t]).ToArray())
            );
            foreach (var (l, output) in indices.Zip(smoothed))
            {
                direct[l] = output.Direct * drifts[^1];
                for (var c = 0; c < patterns.Controls; c++)
                {
                    paths[c * outputs + l] = output.Paths[c] * drifts[^1];
                }
            }
        }

        // Along the basis, the components' own fits take the place of that.
        Replace(direct, fit => fit.Direct);
        for (var c = 0; c < patterns.Controls; c++)
        {
            Replace(paths.AsSpan(c * outputs, outputs), fit => fit.Paths[c]);
        }

        return patterns.ToChannel(shape, direct, paths);

        void Replace(Span<Complex> vector, Func<ScalarChannel, Complex> valueOf)
        {
            basis.Remove(vector);
            foreach (var component in components.Take(basis.Vectors.Length))
            {
                ComplexVectors.AddScaled(component.Vector, valueOf(component.Beliefs[0].Mean) * component.Unit, vector);
            }
        }
    }

    /// <param name="Unit">Turns the component's values into the readings' own.</param>
    private sealed record Component(ScalarBelief[] Beliefs, Complex[] Vector, Complex Unit);
}
