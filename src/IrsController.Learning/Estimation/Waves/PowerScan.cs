using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>
/// Finds a first wave in powers. For every slope and curvature it regresses the amplitudes on that wave's response: on
/// its real and imaginary part, which beat against a direct path, and on its magnitude, which shows without one.
/// </summary>
internal sealed class PowerScan
{
    /// <summary>A wave that this many powers do not show is too weak to start from.</summary>
    public const int MostReadings = 384;

    /// <summary>In few readings the true wave is often not the highest peak, so this many are weighed.</summary>
    private const int Candidates = 32;

    /// <summary>Bins times readings times curvatures in one scan.</summary>
    private const double MostWork = 6e7;

    /// <summary>A reading of this many typical amplitudes (8 dB) counts half, for it may be a burst.</summary>
    private const double HalfWeightAmplitude = 2.5;

    /// <summary>Of the regressors' power. It keeps collinear x, y and r from explaining anything.</summary>
    private const float RidgeShare = 1e-3f;

    private readonly Observations data;
    private readonly ControlGrid grid;
    private readonly int[] readings;
    private readonly double[] amplitudes;
    private readonly double[] weights;

    public PowerScan(Observations data, ControlGrid grid)
    {
        (this.data, this.grid) = (data, grid);
        var count = Math.Min(data.Count, MostReadings);
        readings = [.. Enumerable.Range(0, count).Select(i => (int)((long)i * data.Count / count))];
        amplitudes = Array.ConvertAll(readings, t => data.Values[t].Real);
        weights = Array.ConvertAll(amplitudes, a =>
            1 / (1 + Math.Pow(a / (HalfWeightAmplitude * data.TypicalAmplitude), 2))
        );
        var total = weights.Sum();
        weights = Array.ConvertAll(weights, weight => weight / total);
        Curvatures = grid.Curvatures((int)(MostWork / grid.Spectrum.Real.Length / count), data.SeesMirror);
        Likelihood = new(data, grid, readings);
    }

    /// <summary>As many as it can afford. The first is flat.</summary>
    public double[][] Curvatures { get; }

    public WaveLikelihood Likelihood { get; }

    /// <summary>The waves that explain most, with any of these curvatures.</summary>
    public IEnumerable<Wave> Peaks(double[][] curvatures, Action checkpoint)
    {
        var mean = RealRows.Dot(weights, amplitudes);
        var peaks = new Peaks(grid, Candidates);
        var values = new Complex[grid.Controls];
        var sums = new Regressions(grid.Spectrum.Real.Length);
        foreach (var curvature in curvatures)
        {
            var front = grid.Phasors(curvature);
            sums.Clear();
            for (var i = 0; i < readings.Length; i++)
            {
                checkpoint();
                data.Patterns.Reflect(readings[i], front, values);
                grid.Transform(values);
                sums.Add(grid.Spectrum, (float)weights[i], (float)(amplitudes[i] - mean));
            }

            peaks.Offer(sums.Explained(), curvature);
        }

        return peaks.Best.Select(radians => new Wave(radians, 1, 1));
    }

    /// <summary>The likeliest first.</summary>
    public IEnumerable<SingleWave> Guesses(IEnumerable<Wave> known, Action checkpoint) =>
        Peaks(Curvatures, checkpoint)
            .Concat(known)
            .Select(shape => Likelihood.OnGrid(shape).MaxBy(each => each.Wave.LogLikelihood + each.LogPrior))
            .OrderByDescending(each => each.Wave.LogLikelihood + each.LogPrior + grid.LogPrior(each.Wave.Shape))
            .Select(each => each.Wave);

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
