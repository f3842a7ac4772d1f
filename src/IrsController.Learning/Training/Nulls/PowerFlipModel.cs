using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.Statistics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace IrsController.Learning.Training.Nulls;

/// <summary>
/// Powers hide the phase of each flip, but readings of several together give it away, as distances give a position.
/// The amplitude is sqrt(|centre + flips|^2 + floor), fitted by Gauss-Newton from many starts. A power meter errs in
/// proportion to the level, so the nearer a reading comes to the null, the more exactly it places it.
/// </summary>
internal sealed class PowerFlipModel(int flips, Random random, Action checkpoint) : IFlipModel
{
    // Random starts, since the phases have false optima, and the Gauss-Newton steps of a start and of each refit.
    private const int Starts = 16;
    private const int StepsPerStart = 14;
    private const int StepsPerFit = 4;

    // A step that raises the cost is cut by this factor, down to this share.
    private const double Backtracking = 3;
    private const double ShortestStep = 0.01;

    /// <summary>Student's degrees of freedom. Few, since a dip in the signal looks just like a null.</summary>
    private const double TailFreedom = 4;

    // Amplitudes are in units of the first fit's median reading, so a flip's prior deviation is twice that.
    private const double PriorPrecision = 0.25;
    private const double UnmeasuredFlipAmplitude = 0.5;

    // A start is fitted first as if each amplitude were off by a third, and then by 0.5 dB on top of a fixed error.
    private const double LenientVariance = 0.1;
    private const double CoarseRelativeVariance = 0.003;
    private const double CoarseFixedPower = 0.3;

    /// <summary>Flips do not quite add up, so the misfit's variance doubles this many flips from the leader.</summary>
    private const double MisfitReachFlips = 2;

    /// <summary>Of a reading's error, at least this share is taken to be left over by the fit.</summary>
    private const double LeastFreedom = 0.02;

    // The errors that are tried, each about twice the last: from 0.03 to 1.6 dB, and from 80 to 18 dB down.
    private static readonly double[] RelativeErrors = [0.003, 0.006, 0.012, 0.025, 0.05, 0.1, 0.2];
    private static readonly double[] Misfits = [1e-4, 3e-4, 1e-3, 2e-3, 4e-3, 8e-3, 0.016, 0.03, 0.06, 0.12];

    private readonly List<(int Subset, int[] Terms, double Power)> readings = [];
    private readonly int size = 2 * (flips + 1) + 1;
    private double unitPower = double.NaN;
    private double[] amplitudes = [];

    /// <summary>The real and imaginary part of the centre and of each flip, then the floor's power.</summary>
    private double[]? fitted;

    // A reading errs by this share of its amplitude, and by a misfit that grows with its distance from the leader.
    private double relativeError = RelativeErrors[^3];
    private double misfit = Misfits[^3];
    private int leader;

    public void Add(int subset, Reading reading) =>
        readings.Add((subset, SubsetForm.Terms(subset), Decibels.ToPower(reading.LevelDb)));

    public SubsetForm Fit(int leader, bool afresh)
    {
        this.leader = leader;
        unitPower = double.IsNaN(unitPower) ? readings.Select(reading => reading.Power).Median() : unitPower;
        amplitudes = [.. readings.Select(reading => Math.Sqrt(reading.Power / unitPower))];
        if (fitted is null || afresh)
        {
            fitted = BestOfStarts();
        }

        Descend(fitted, StepsPerFit, VarianceAt);
        LearnErrors(Linearise(fitted, VarianceAt).Precision.Inverse());
        Descend(fitted, StepsPerFit, VarianceAt);
        var covariance = Linearise(fitted, VarianceAt).Precision.Inverse();
        return new(flips, (i, j) =>
            unitPower
            * (
                Term(fitted, i).Along(Term(fitted, j))
                + IFlipModel.VariancePenalty * (covariance[2 * i, 2 * j] + covariance[2 * i + 1, 2 * j + 1])
                + (i + j == 0 ? fitted[^1] : 0)
            )
        );
    }

    public double MeasuredPower(int subset)
    {
        double[] own =
        [
            .. readings.Where(reading => reading.Subset == subset).Select(reading => reading.Power).Order(),
        ];
        var middle = own[own.Length / 2];
        return own.Where(power => Math.Abs(Decibels.FromPower(power / middle)) <= OutlierRule.AgreementDb).Average();
    }

    public double StepPower(int flip) => unitPower * Term(fitted!, flip + 1).Power();

    private static Complex Term(double[] values, int term) => new(values[2 * term], values[2 * term + 1]);

    private double[] BestOfStarts()
    {
        var best = fitted;
        var leastCost = best is null ? double.PositiveInfinity : Cost(best, CoarseVariance);
        for (var start = 0; start < Starts; start++)
        {
            checkpoint();
            var values = new double[size];
            for (var term = 0; term <= flips; term++)
            {
                var alone = readings.FindIndex(reading => reading.Subset == (1 << term) >> 1);
                var guess = (alone < 0 ? UnmeasuredFlipAmplitude : amplitudes[alone]) * random.NextPhasor();
                values[2 * term] = term == 0 ? amplitudes[alone] : guess.Real - values[0] / 2;
                values[2 * term + 1] = term == 0 ? 0 : guess.Imaginary;
            }

            // Lenient errors first, or the fit would take all that it has yet to explain for outliers.
            Descend(values, StepsPerStart, (_, _) => LenientVariance);
            Descend(values, StepsPerFit, CoarseVariance);
            var cost = Cost(values, CoarseVariance);
            if (best is null || cost < leastCost)
            {
                best = values;
                leastCost = cost;
            }
        }

        return best!;

        static double CoarseVariance(int reading, double amplitude) =>
            CoarseRelativeVariance * (CoarseFixedPower + amplitude * amplitude);
    }

    private double VarianceAt(int reading, double amplitude) => Variance(reading, amplitude, relativeError, misfit);

    private double Variance(int reading, double amplitude, double relative, double absolute)
    {
        var distance = BitOperations.PopCount((uint)(readings[reading].Subset ^ leader)) / MisfitReachFlips;
        return relative * relative * amplitude * amplitude + absolute * absolute * (1 + distance * distance);
    }

    /// <summary>Student's t, so that an outlier costs little.</summary>
    private static double NegativeLogLikelihood(double error, double variance) =>
        (TailFreedom + 1) / 2 * Math.Log(1 + error * error / (TailFreedom * variance));

    private double Cost(double[] values, Func<int, double, double> variance) =>
        amplitudes
            .Select((read, t) => NegativeLogLikelihood(read - Predict(values, t).Amplitude, variance(t, read)))
            .Sum();

    private (Complex Response, double Amplitude) Predict(double[] values, int reading)
    {
        var response = Complex.Zero;
        foreach (var term in readings[reading].Terms)
        {
            response += Term(values, term);
        }

        return (response, Math.Sqrt(response.Power() + values[^1] + 1e-18));
    }

    private void Descend(double[] values, int steps, Func<int, double, double> variance)
    {
        for (var step = 0; step < steps; step++)
        {
            var (precision, gradient) = Linearise(values, variance);
            var change = precision.Cholesky().Solve(gradient);
            var before = Cost(values, variance);
            for (var share = 1.0; share > ShortestStep; share /= Backtracking)
            {
                double[] trial = [.. values.Select((value, i) => value + share * change[i, 0])];
                trial[^1] = Math.Clamp(trial[^1], 0, Math.Pow(amplitudes.Median(), 2));
                if (Cost(trial, variance) < before)
                {
                    trial.CopyTo(values, 0);
                    break;
                }
            }
        }
    }

    /// <summary>The places at which a reading's amplitude has a slope, and those slopes.</summary>
    private (int[] Places, double[] Slopes, double Amplitude) Slopes(double[] values, int reading)
    {
        var (response, amplitude) = Predict(values, reading);
        var terms = readings[reading].Terms;
        var places = new int[2 * terms.Length + 1];
        var slopes = new double[places.Length];
        for (var i = 0; i < 2 * terms.Length; i++)
        {
            places[i] = 2 * terms[i / 2] + i % 2;
            slopes[i] = (i % 2 == 0 ? response.Real : response.Imaginary) / amplitude;
        }

        places[^1] = size - 1;
        slopes[^1] = 1 / (amplitude + amplitudes[reading]);
        return (places, slopes, amplitude);
    }

    private (Matrix Precision, Matrix Gradient) Linearise(double[] values, Func<int, double, double> variance)
    {
        var precision = new double[size * size];
        var gradient = new double[size];
        var floorSpread = Math.Max(1e-6, amplitudes.Min() * amplitudes.Min());
        for (var i = 0; i < size; i++)
        {
            precision[i * size + i] = i < size - 1 ? PriorPrecision : 1 / (floorSpread * floorSpread);
            gradient[i] = i < size - 1 ? -PriorPrecision * values[i] : 0;
        }

        for (var t = 0; t < amplitudes.Length; t++)
        {
            var (places, slopes, amplitude) = Slopes(values, t);
            var error = amplitudes[t] - amplitude;
            var weight = (TailFreedom + 1) / (TailFreedom * variance(t, amplitudes[t]) + error * error);
            for (var i = 0; i < places.Length; i++)
            {
                gradient[places[i]] += weight * slopes[i] * error;
                for (var j = 0; j < places.Length; j++)
                {
                    precision[places[i] * size + places[j]] += weight * slopes[i] * slopes[j];
                }
            }
        }

        return (Matrix.Build.Dense(size, size, precision), Matrix.Build.Dense(size, 1, gradient));
    }

    /// <summary>
    /// Takes the errors that best explain what the fit misses, allowing for each reading's leverage.
    /// </summary>
    private void LearnErrors(Matrix covariance)
    {
        var errors = new double[amplitudes.Length];
        var freedoms = new double[errors.Length];
        for (var t = 0; t < errors.Length; t++)
        {
            var (places, slopes, amplitude) = Slopes(fitted!, t);
            var predictiveVariance = places
                .Select((a, i) => slopes[i] * places.Select((b, j) => slopes[j] * covariance[a, b]).Sum())
                .Sum();
            freedoms[t] = Math.Clamp(1 - predictiveVariance / VarianceAt(t, amplitudes[t]), LeastFreedom, 1);
            errors[t] = (amplitudes[t] - amplitude) / Math.Sqrt(freedoms[t]);
        }

        var likeliest = RelativeErrors
            .SelectMany(_ => Misfits, (relative, absolute) => (Relative: relative, Absolute: absolute))
            .MinBy(pair =>
                Enumerable
                    .Range(0, errors.Length)
                    .Sum(t =>
                    {
                        var variance = Variance(t, amplitudes[t], pair.Relative, pair.Absolute);
                        return freedoms[t] * (NegativeLogLikelihood(errors[t], variance) + Math.Log(variance) / 2);
                    })
            );
        relativeError = likeliest.Relative;
        misfit = likeliest.Absolute;
    }
}
