using System.Runtime.CompilerServices;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.Linear;

/// <summary>
/// The covariance that noise and unrelated paths give the rows: C = D + variance x J J^T. It is factored over the
/// rows or over the paths, whichever is less work.
/// </summary>
internal abstract class ScatterCovariance
{
    /// <summary>The largest matrix that is factored. Its work grows with the cube of this.</summary>
    public const int MaxSize = 2048;

    public double LogDeterminant { get; private init; }

    /// <summary>The diagonal of the inverse.</summary>
    public double[] Precisions { get; private init; } = [];

    /// <param name="variance">Of each real or imaginary part of a path.</param>
    public static ScatterCovariance Of(LinearRows rows, double variance) =>
        rows.Count <= MaxSize
        && StepCost.FactorOverRows(rows.Count) <= StepCost.FactorOverPaths(rows.Count, rows.Unknowns)
            ? new OverRows(rows, variance)
            : new OverPaths(rows, variance);

    /// <summary>The inverse times each column.</summary>
    public abstract double[][] Solve(double[][] columns);

    private sealed class OverRows : ScatterCovariance
    {
        private readonly Cholesky factor;

        public OverRows(LinearRows rows, double variance)
        {
            factor = new Cholesky(Matrix(rows, variance), rows.Checkpoint);
            LogDeterminant = factor.LogDeterminant;
            Precisions = factor.InverseDiagonal();
        }

        public override double[][] Solve(double[][] columns)
        {
            var solved = Array.ConvertAll(columns, column => column.ToArray());
            factor.Solve(solved);
            return solved;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static double[][] Matrix(LinearRows rows, double variance)
        {
            var overlaps = rows.Patterns.Overlaps(rows.Checkpoint);
            var gains = rows.Gains;
            var matrix = new double[rows.Count][];
            for (var i = 0; i < matrix.Length; i++)
            {
                var row = new double[i + 1];
                var overlap = overlaps[rows.ReadingOf(i)];
                var gain = gains[i].Times(variance);
                for (var j = 0; j < row.Length; j++)
                {
                    row[j] = (gain * overlap[rows.ReadingOf(j)]).Along(gains[j]);
                }

                row[i] += rows.NoiseVariances[i];
                matrix[i] = row;
            }

            return matrix;
        }
    }

    /// <summary>By Woodbury's identity, through the paths' posterior precision 1 / variance + J^T D^-1 J.</summary>
    private sealed class OverPaths : ScatterCovariance
    {
        private const int Batch = 128;

        private readonly LinearRows rows;
        private readonly Cholesky factor;

        public OverPaths(LinearRows rows, double variance)
        {
            this.rows = rows;
            factor = new Cholesky(Matrix(rows, variance), rows.Checkpoint);
            LogDeterminant =
                factor.LogDeterminant + rows.Unknowns * Math.Log(variance) + rows.NoiseVariances.Sum(Math.Log);
            Precisions = new double[rows.Count];
            foreach (var (first, batch) in rows.Batches(RealRows.Block))
            {
                factor.Forward(batch);
                for (var i = 0; i < batch.Length; i++)
                {
                    var noise = rows.NoiseVariances[first + i];
                    Precisions[first + i] = Math.Max(1e-12, 1 - RealRows.Dot(batch[i], batch[i]) / noise) / noise;
                }
            }
        }

        public override double[][] Solve(double[][] columns)
        {
            var paths = rows.BackProject(Array.ConvertAll(columns, column => OverNoise(column, null)));
            factor.Solve(paths);
            return [.. columns.Zip(rows.Respond(paths), OverNoise)];
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static double[][] Matrix(LinearRows rows, double variance)
        {
            double[][] matrix = [.. Enumerable.Range(1, rows.Unknowns).Select(length => new double[length])];
            var transposed = RealRows.Zeros(rows.Unknowns, Batch);
            Span<double> dots = stackalloc double[RealRows.Block * RealRows.Block];
            foreach (var (first, batch) in rows.Batches(Batch))
            {
                for (var n = 0; n < batch.Length; n++)
                {
                    var weight = 1 / Math.Sqrt(rows.NoiseVariances[first + n]);
                    for (var i = 0; i < transposed.Length; i++)
                    {
                        transposed[i][n] = weight * batch[n][i];
                    }
                }

                for (var top = 0; top < matrix.Length; top += RealRows.Block)
                {
                    for (var left = 0; left <= top; left += RealRows.Block)
                    {
                        RealRows.Dots(transposed.BlockAt(top), transposed.BlockAt(left), 0, batch.Length, dots);
                        for (var i = top; i < Math.Min(top + RealRows.Block, matrix.Length); i++)
                        {
                            var row = matrix[i].AsSpan(left, Math.Min(RealRows.Block, i + 1 - left));
                            for (var j = 0; j < row.Length; j++)
                            {
                                row[j] += dots[(i - top) * RealRows.Block + j];
                            }
                        }
                    }
                }
            }

            Array.ForEach(matrix, row => row[^1] += 1 / variance);
            return matrix;
        }

        private double[] OverNoise(double[] column, double[]? less)
        {
            var scaled = new double[column.Length];
            for (var n = 0; n < scaled.Length; n++)
            {
                scaled[n] = (column[n] - (less?[n] ?? 0)) / rows.NoiseVariances[n];
            }

            return scaled;
        }
    }
}
