using System.Numerics;
using System.Runtime.CompilerServices;

namespace IrsController.Beamforming.Kernels;

/// <summary>
/// The Fourier transform of values on a grid, padded to about twice its size. Each butterfly works on two whole lines,
/// which suits SIMD. Single precision serves, since the spectrum only says where to look.
/// </summary>
public sealed class GridSpectrum
{
    private readonly int columns;
    private readonly Axis down;
    private readonly Axis across;
    private readonly float[] gridReal;
    private readonly float[] gridImaginary;

    public GridSpectrum(int rows, int columns)
    {
        this.columns = columns;
        down = new Axis(rows);
        across = new Axis(columns);
        gridReal = new float[down.Size * columns];
        gridImaginary = new float[gridReal.Length];
        Real = new float[down.Size * across.Size];
        Imaginary = new float[Real.Length];
    }

    public float[] Real { get; }

    public float[] Imaginary { get; }

    /// <summary>A bin's phase step from column to column and from row to row, in radians.</summary>
    public (double PerColumn, double PerRow) StepsOf(int bin) =>
        (across.Step(bin / down.Size), down.Step(bin % down.Size));

    /// <summary>Whether no neighbouring bin scores higher.</summary>
    public bool IsPeak(float[] scores, int bin)
    {
        for (var i = -1; i <= 1; i++)
        {
            for (var j = -1; j <= 1; j++)
            {
                var line = (bin / down.Size + i) & (across.Size - 1);
                if (scores[line * down.Size + ((bin + j) & (down.Size - 1))] > scores[bin])
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Sets each bin to the sum of value x exp(j (column x step + row x step)).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Transform(ReadOnlySpan<Complex> values, int[] rowOf, int[] columnOf)
    {
        Array.Clear(gridReal);
        Array.Clear(gridImaginary);
        for (var i = 0; i < values.Length; i++)
        {
            var cell = down.Reversed[rowOf[i]] * columns + columnOf[i];
            gridReal[cell] = (float)values[i].Real;
            gridImaginary[cell] = (float)values[i].Imaginary;
        }

        down.Transform(gridReal, gridImaginary, columns);
        Array.Clear(Real);
        Array.Clear(Imaginary);
        for (var column = 0; column < columns; column++)
        {
            var line = across.Reversed[column] * down.Size;
            for (var row = 0; row < down.Size; row++)
            {
                Real[line + row] = gridReal[row * columns + column];
                Imaginary[line + row] = gridImaginary[row * columns + column];
            }
        }

        across.Transform(Real, Imaginary, down.Size);
    }

    private sealed class Axis
    {
        private readonly float[] cosines;
        private readonly float[] sines;

        public Axis(int length)
        {
            Size = length == 1 ? 1 : (int)BitOperations.RoundUpToPowerOf2((uint)(length * 7 / 4 + 1));
            cosines = new float[Size];
            sines = new float[Size];
            Reversed = new int[Size];
            for (var i = 0; i < Size; i++)
            {
                cosines[i] = (float)Math.Cos(Step(i));
                sines[i] = (float)Math.Sin(Step(i));
                Reversed[i] = Reversed[i / 2] / 2 + i % 2 * (Size / 2);
            }
        }

        public int Size { get; }

        /// <summary>Where each input line belongs: at its index with the bits reversed.</summary>
        public int[] Reversed { get; }

        public double Step(int bin) => Math.Tau * (bin > Size / 2 ? bin - Size : bin) / Size;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Transform(float[] real, float[] imaginary, int width)
        {
            for (var half = 1; half < Size; half *= 2)
            {
                var stride = Size / (2 * half);
                for (var start = 0; start < Size; start += 2 * half)
                {
                    for (var i = 0; i < half; i++)
                    {
                        var cos = cosines[i * stride];
                        var sin = sines[i * stride];
                        var low = (start + i) * width;
                        var end = low + width;
                        for (; low <= end - Vector<float>.Count; low += Vector<float>.Count)
                        {
                            var high = low + half * width;
                            var x = new Vector<float>(real, high) * cos - new Vector<float>(imaginary, high) * sin;
                            var y = new Vector<float>(real, high) * sin + new Vector<float>(imaginary, high) * cos;
                            (new Vector<float>(real, low) - x).CopyTo(real, high);
                            (new Vector<float>(imaginary, low) - y).CopyTo(imaginary, high);
                            (new Vector<float>(real, low) + x).CopyTo(real, low);
                            (new Vector<float>(imaginary, low) + y).CopyTo(imaginary, low);
                        }

                        for (; low < end; low++)
                        {
                            var high = low + half * width;
                            var x = real[high] * cos - imaginary[high] * sin;
                            var y = real[high] * sin + imaginary[high] * cos;
                            real[high] = real[low] - x;
                            imaginary[high] = imaginary[low] - y;
                            real[low] += x;
                            imaginary[low] += y;
                        }
                    }
                }
            }
        }
    }
}
