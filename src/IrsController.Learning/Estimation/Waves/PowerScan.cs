using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>A first guess at a channel of one wave.</summary>
/// <param name="Misfit">The mean squared error of the amplitudes.</param>
internal sealed record WaveGuess(double[] Radians, Complex Amplitude, Complex Direct, double Misfit);

/// <summary>
/// Finds a first wave in powers. For every slope and curvature it regresses the amplitudes on that wave's response: on
/// its real and imaginary part, which beat against a direct path, and on its magnitude, which shows without one.
/// </summary>
internal static class PowerScan
{
    /// <summary>A wave that this many powers do not show is too weak to start from.</summary>
    public const int MostReadings = 384;

    /// <summary>In few readings the true wave is often not the highest peak, so this many are fitted.</summary>
    private const int Candidates = 32;

    /// <summary>Alternating projections, enough to rank the candidates.</summary>
    private const int Projections = 12;

    /// <summary>Bins times readings times curvatures in one scan.</summary>
    private const double MostWork = 6e7;

    /// <summary>A reading of this many typical amplitudes (8 dB) counts half, for it may be a burst.</summary>
    private const double HalfWeightAmplitude = 2.5;

    // The two starts of a candidate's fit: the weaker of direct path and wave, as a share of the mean amplitude.
    private const double WeakDirectShare = 0.2;
    private const double WeakWaveShare = 0.3;

    /// <summary>Of the regressors' power. It keeps collinear x, y and r from explaining anything.</summary>
    private const float RidgeShare = 1e-3f;

    public static IEnumerable<WaveGuess> Guesses(Observations data, ControlGrid grid, Action checkpoint)
    {
        var count = Math.Min(data.Count, MostReadings);
        int[] readings = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * data.Count / count))];
        var amplitudes = Array.ConvertAll(readings, t => data.Values[t].Real);
        var weights = Array.ConvertAll(amplitudes, a =>
            1 / (1 + Math.Pow(a / (HalfWeightAmplitude * data.TypicalAmplitude), 2))
        );
        var total = weights.Sum();
        weights = Array.ConvertAll(weights, weight => weight / total);
        var mean = RealRows.Dot(weights, amplitudes);

        var peaks = new Peaks(grid, Candidates);
        var bins = grid.Spectrum.Real.Length;
        var values = new Complex[grid.Controls];
        var sums = new Regressions(bins);
        foreach (var curvature in grid.Curvatures((int)(MostWork / bins / count), bothSigns: !data.Patterns.IsReal))
        {
            var front = grid.Phasors(curvature);
            sums.Clear();
            for (var i = 0; i < count; i++)
            {
                checkpoint();
                data.Patterns.Reflect(readings[i], front, values);
                grid.Transform(values);
                sums.Add(grid.Spectrum, (float)weights[i], (float)(amplitudes[i] - mean));
            }

            peaks.Offer(sums.Explained(), curvature);
        }

        return peaks
            .Best.Select(radians =>
            {
                checkpoint();
                var phasors = grid.Phasors(radians);
                var responses = Array.ConvertAll(readings, t => data.Patterns.Respond(t, phasors));
                return Guess(radians, responses, amplitudes, weights);
            })
            .OrderByDescending(guess => LogLikelihood(guess) + grid.LevelLogOdds(guess.Radians));

        double LogLikelihood(WaveGuess guess) => -0.5 * count * Math.Log(guess.Misfit);
    }

    /// <summary>Fits |direct + amplitude x response| from a weak and a strong direct path.</summary>
    private static WaveGuess Guess(double[] radians, Complex[] responses, double[] amplitudes, double[] weights)
    {
        var mean = Complex.Zero;
        var beat = Complex.Zero;
        var meanAmplitude = RealRows.Dot(weights, amplitudes);
        var power = 1e-12;
        for (var t = 0; t < responses.Length; t++)
        {
            mean += responses[t].Times(weights[t]);
            power += weights[t] * responses[t].Power();
            beat += Complex.Conjugate(responses[t]).Times(weights[t] * (amplitudes[t] - meanAmplitude));
        }

        var start = beat.UnitOr(1).Times(meanAmplitude / Math.Sqrt(power));
        var weak = Project(start, WeakDirectShare * meanAmplitude);
        var strong = Project(start.Times(WeakWaveShare), meanAmplitude);
        return weak.Misfit < strong.Misfit ? weak : strong;

        WaveGuess Project(Complex amplitude, Complex direct)
        {
            var misfit = 0.0;
            for (var step = 0; step < Projections; step++)
            {
                var sum = Complex.Zero;
                var match = Complex.Zero;
                misfit = 0;
                for (var t = 0; t < responses.Length; t++)
                {
                    var modelled = direct + amplitude * responses[t];
                    var magnitude = Math.Sqrt(modelled.Power()) + 1e-12;
                    var target = modelled.Times(weights[t] * amplitudes[t] / magnitude);
                    misfit += weights[t] * (magnitude - amplitudes[t]) * (magnitude - amplitudes[t]);
                    sum += target;
                    match += Complex.Conjugate(responses[t] - mean) * target;
                }

                amplitude = match.Times(1 / Math.Max(1e-6 * power, power - mean.Power()));
                direct = sum - amplitude * mean;
            }

            return new(radians, amplitude, direct, misfit);
        }
    }

    /// <summary>
    /// For each bin, the weighted sums of a regression of d (the amplitude's deviation from its mean) on x and y (the
    /// response's parts) and r (its size).
    /// </summary>
    private sealed class Regressions(int bins)
    {
        private readonly Sums[] sums = new Sums[bins / Vector<float>.Count + 1];
        private readonly float[] real = new float[bins + Vector<float>.Count];
        private readonly float[] imaginary = new float[bins + Vector<float>.Count];

        public void Clear() => Array.Clear(sums);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(GridSpectrum spectrum, float weight, float deviation)
        {
            spectrum.Real.CopyTo(real, 0);
            spectrum.Imaginary.CopyTo(imaginary, 0);
            for (var bin = 0; bin < bins; bin += Vector<float>.Count)
            {
                ref var sum = ref sums[bin / Vector<float>.Count];
                var x = new Vector<float>(real, bin);
                var y = new Vector<float>(imaginary, bin);
                var r = Vector.SquareRoot(x * x + y * y);
                var weightedX = x * weight;
                var weightedY = y * weight;
                sum.X += weightedX;
                sum.Y += weightedY;
                sum.R += r * weight;
                sum.XX += weightedX * x;
                sum.YY += weightedY * y;
                sum.XY += weightedX * y;
                sum.XR += weightedX * r;
                sum.YR += weightedY * r;
                sum.XD += weightedX * deviation;
                sum.YD += weightedY * deviation;
                sum.RD += r * (weight * deviation);
            }
        }

        /// <summary>
        /// The variance that each bin explains, by Gram-Schmidt. A magnitude can only add to a reading.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public float[] Explained()
        {
            var explained = new float[real.Length];
            for (var bin = 0; bin < bins; bin += Vector<float>.Count)
            {
                ref var sum = ref sums[bin / Vector<float>.Count];
                var ridge = (sum.XX + sum.YY) * RidgeShare + new Vector<float>(1e-12f);
                var xx = sum.XX - sum.X * sum.X + ridge;
                var xy = sum.XY - sum.X * sum.Y;
                var xr = sum.XR - sum.X * sum.R;
                var yy = sum.YY - sum.Y * sum.Y + ridge - xy * xy / xx;
                var yr = sum.YR - sum.Y * sum.R - xy * xr / xx;
                var rr = sum.XX + sum.YY - sum.R * sum.R + ridge - xr * xr / xx - yr * yr / yy;
                var ofY = sum.YD - xy * sum.XD / xx;
                var ofR = Vector.Max(Vector<float>.Zero, sum.RD - xr * sum.XD / xx - yr * ofY / yy);
                (sum.XD * sum.XD / xx + ofY * ofY / yy + ofR * ofR / rr).CopyTo(explained, bin);
            }

            return explained[..bins];
        }

        private record struct Sums(
            Vector<float> X,
            Vector<float> Y,
            Vector<float> R,
            Vector<float> XX,
            Vector<float> YY,
            Vector<float> XY,
            Vector<float> XR,
            Vector<float> YR,
            Vector<float> XD,
            Vector<float> YD,
            Vector<float> RD
        );
    }
}
