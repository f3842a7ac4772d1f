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
/// Finds a first wave in powers. For every slope and bend it regresses the amplitudes on that wave's response: on its
/// real and imaginary part, which beat against a direct path, and on its magnitude, which shows where there is none.
/// </summary>
internal static class PowerScan
{
    public const int MostReadings = 384;

    private const int Candidates = 32;
    private const int Projections = 12;

    /// <summary>Bins times readings times bends in one scan.</summary>
    private const double MostWork = 6e7;

    public static IEnumerable<WaveGuess> Guesses(Observations data, ControlGrid grid, Action checkpoint)
    {
        var count = Math.Min(data.Count, MostReadings);
        int[] readings = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * data.Count / count))];
        var amplitudes = Array.ConvertAll(readings, t => data.Values[t].Real);

        // No reading may weigh much more than a typical one, for it may be a burst.
        var weights = Array.ConvertAll(amplitudes, a => 1 / (1 + Math.Pow(a / (2.5 * data.TypicalAmplitude), 2)));
        var total = weights.Sum();
        weights = Array.ConvertAll(weights, weight => weight / total);
        var mean = RealRows.Dot(weights, amplitudes);

        var peaks = new Peaks(grid, Candidates);
        var bins = grid.Spectrum.Real.Length;
        var values = new Complex[grid.Controls];
        var sums = new Regressions(bins);
        foreach (var bend in grid.Bends((int)(MostWork / bins / count), bothSigns: !data.Patterns.IsReal))
        {
            var front = grid.Phasors(bend);
            sums.Clear();
            for (var i = 0; i < count; i++)
            {
                checkpoint();
                data.Patterns.Reflect(readings[i], front, values);
                grid.Transform(values);
                sums.Add(grid.Spectrum, (float)weights[i], (float)(amplitudes[i] - mean));
            }

            peaks.Offer(sums.Explained(), bend);
        }

        return peaks
            .Best.Select(radians =>
            {
                checkpoint();
                var phasors = grid.Phasors(radians);
                var responses = Array.ConvertAll(readings, t => data.Patterns.Respond(t, phasors));
                return Guess(radians, responses, amplitudes, weights);
            })
            .OrderBy(guess => guess.Misfit);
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
        var weak = Project(start, 0.2 * meanAmplitude);
        var strong = Project(start.Times(0.3), meanAmplitude);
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
    /// For each bin, the weighted sums of a regression on x and y (the response's parts) and r (its size).
    /// </summary>
    private sealed class Regressions(int bins)
    {
        private const int Sums = 11;

        private readonly Vector<float>[] sums = new Vector<float>[Sums * (bins / Vector<float>.Count + 1)];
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
                var sum = sums.AsSpan(bin / Vector<float>.Count * Sums, Sums);
                var x = new Vector<float>(real, bin);
                var y = new Vector<float>(imaginary, bin);
                var r = Vector.SquareRoot(x * x + y * y);
                var weightedX = x * weight;
                var weightedY = y * weight;
                sum[0] += weightedX;
                sum[1] += weightedY;
                sum[2] += r * weight;
                sum[3] += weightedX * x;
                sum[4] += weightedY * y;
                sum[5] += weightedX * y;
                sum[6] += weightedX * r;
                sum[7] += weightedY * r;
                sum[8] += weightedX * deviation;
                sum[9] += weightedY * deviation;
                sum[10] += r * (weight * deviation);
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
                var sum = sums.AsSpan(bin / Vector<float>.Count * Sums, Sums);
                var ridge = (sum[3] + sum[4]) * 1e-3f + new Vector<float>(1e-12f);
                var xx = sum[3] - sum[0] * sum[0] + ridge;
                var xy = sum[5] - sum[0] * sum[1];
                var xr = sum[6] - sum[0] * sum[2];
                var yy = sum[4] - sum[1] * sum[1] + ridge - xy * xy / xx;
                var yr = sum[7] - sum[1] * sum[2] - xy * xr / xx;
                var rr = sum[3] + sum[4] - sum[2] * sum[2] + ridge - xr * xr / xx - yr * yr / yy;
                var ofY = sum[9] - xy * sum[8] / xx;
                var ofR = Vector.Max(Vector<float>.Zero, sum[10] - xr * sum[8] / xx - yr * ofY / yy);
                (sum[8] * sum[8] / xx + ofY * ofY / yy + ofR * ofR / rr).CopyTo(explained, bin);
            }

            return explained[..bins];
        }
    }
}
