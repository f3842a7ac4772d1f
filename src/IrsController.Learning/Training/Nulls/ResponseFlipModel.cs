using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Complex = System.Numerics.Complex;

namespace IrsController.Learning.Training.Nulls;

/// <summary>
/// Responses are linear in the flips, so this is least squares. It works on the readings' inner products, and so costs
/// the same for any number of antennas and subcarriers.
/// </summary>
internal sealed class ResponseFlipModel(int flips) : IFlipModel
{
    private const double Ridge = 1e-9;

    /// <summary>Passes of reweighted least squares, which take an outlier's weight to next to nothing.</summary>
    private const int Reweightings = 4;

    /// <summary>Of a reading's error, at least this share is taken to be left over by the fit.</summary>
    private const double LeastFreedom = 0.05;

    /// <summary>Noise puts two readings this many noise powers apart one time in 50.</summary>
    private const double AgreementNoisePowers = 8;

    private readonly List<int> subsets = [];
    private readonly List<Complex[]> responses = [];
    private readonly List<double[]> products = [];
    private Matrix<double> gram = Matrix<double>.Build.Dense(1, 1);

    // Of the last fit: each term as a mixture of the readings, the terms' covariance, and a reading's usual error.
    private Matrix<double> mixtures = Matrix<double>.Build.Dense(1, 1);
    private Matrix<double> covariance = Matrix<double>.Build.Dense(1, 1);
    private double errorPower;
    private double noisePower;

    public void Add(int subset, Reading reading)
    {
        subsets.Add(subset);
        responses.Add(reading.Response!);
        products.Add([
            .. responses.Select(other => ComplexVectors.Dot(other, reading.Response).Real / reading.Shape.Subcarriers),
        ]);
    }

    public SubsetForm Fit(int leader, bool afresh)
    {
        var count = subsets.Count;
        gram = Matrix<double>.Build.Dense(count, count, (t, s) => products[Math.Max(t, s)][Math.Min(t, s)]);
        var design = Matrix<double>.Build.DenseOfRowVectors(subsets.Select(Row));
        var weights = Vector<double>.Build.Dense(count, 1);
        for (var pass = 0; pass < Reweightings; pass++)
        {
            var weighted = design.Transpose().MapIndexed((_, t, value) => value * weights[t]);
            covariance = (weighted * design + Ridge * Matrix<double>.Build.DenseIdentity(flips + 1)).Inverse();
            mixtures = covariance * weighted;
            var toErrors = Matrix<double>.Build.DenseIdentity(count) - design * mixtures;
            var errors = (toErrors * gram).PointwiseMultiply(toErrors).RowSums().PointwiseAbs();

            // Each error as it would be, had the reading not pulled the fit towards itself.
            errors = errors.MapIndexed((t, error) => error / Math.Max(LeastFreedom, toErrors[t, t]));
            errorPower = errors.Median() / Math.Log(2) + 1e-14 * gram.Diagonal().Median();
            weights = errors.Map(error => OutlierRule.Weight(error / errorPower));
        }

        noisePower = NoisePower();
        var terms = mixtures * gram * mixtures.Transpose() + IFlipModel.VariancePenalty * errorPower * covariance;
        return new(flips, (i, j) => terms[i, j]);
    }

    /// <summary>
    /// Where noise is what the fit misses, the fit is believed; where the flips do not add up, the readings.
    /// </summary>
    public double MeasuredPower(int subset)
    {
        int[] own = [.. Enumerable.Range(0, gram.RowCount).Where(t => subsets[t] == subset)];
        var misfit = Math.Max(0, errorPower - 2 * noisePower);
        var ofReadings = misfit / (misfit + noisePower / own.Length + double.Epsilon);
        var row = Row(subset);
        var mixture = (1 - ofReadings) * (row * mixtures);
        Array.ForEach(own, t => mixture[t] += ofReadings / own.Length);
        var predictiveVariance = double.Lerp(
            errorPower * (row * covariance * row),
            noisePower / own.Length,
            ofReadings
        );

        // Two readings that differ by more than noise: the weaker may be a dip.
        var disagreement =
            own.Length == 2 ? Math.Max(0, Distance(own[0], own[1]) - AgreementNoisePowers * noisePower) : 0;
        return Math.Abs(mixture * gram * mixture) + IFlipModel.VariancePenalty * predictiveVariance + disagreement;
    }

    public double StepPower(int flip) => Math.Abs(mixtures.Row(flip + 1) * gram * mixtures.Row(flip + 1));

    /// <summary>From the repeats.</summary>
    private double NoisePower()
    {
        var halfDistances = subsets
            .Select((subset, t) => (First: subsets.IndexOf(subset), Again: t))
            .Where(pair => pair.First < pair.Again)
            .Select(pair => Distance(pair.First, pair.Again) / 2)
            .ToArray();
        return halfDistances is [] ? errorPower : halfDistances.Median() / Math.Log(2);
    }

    private double Distance(int t, int s) => Math.Abs(gram[t, t] + gram[s, s] - 2 * gram[t, s]);

    private Vector<double> Row(int subset) =>
        Vector<double>.Build.Dense(flips + 1, term => term == 0 ? 1 : subset >> (term - 1) & 1);
}
