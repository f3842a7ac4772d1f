using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>The Hermitian C for which the gain is Scale * x^H C x, with x = [theta; 1]. Its trace is 1, whatever the path loss.</summary>
internal sealed class GainMatrix
{
    public GainMatrix(Channel channel, Func<bool>? outOfTime)
    {
        var length = channel.Shape.Length;
        Complex[] paths = [.. channel.ToCascade(), .. channel.Direct];
        var trace = ComplexVectors.NormSquared(paths);
        Size = channel.Elements + 1;
        Scale = trace / channel.Shape.Subcarriers;
        Values = new Complex[Size * Size];
        for (var i = 0; i < Size && trace > 0; i++)
        {
            // Half a matrix is of no use, so only abandoning the solve ends this early.
            _ = outOfTime?.Invoke();
            for (var j = 0; j <= i; j++)
            {
                var product =
                    ComplexVectors.Dot(paths.AsSpan(i * length, length), paths.AsSpan(j * length, length)) / trace;
                (Values[i * Size + j], Values[j * Size + i]) = (product, Complex.Conjugate(product));
            }
        }
    }

    public int Size { get; }

    public double Scale { get; }

    /// <summary>Row by row.</summary>
    public Complex[] Values { get; }

    public ReadOnlySpan<Complex> Row(int index) => Values.AsSpan(index * Size, Size);

    public double Gain(ReadOnlySpan<Complex> x)
    {
        var mixed = new Complex[Size];
        ComplexVectors.MixRows(x, Values, mixed);
        var sum = Complex.Zero;
        for (var i = 0; i < Size; i++)
        {
            sum += mixed[i] * x[i];
        }

        return sum.Real;
    }

    /// <summary>Keeps the phases of x, turned so that the last entry, which stands for the direct path, is 1.</summary>
    public static Complex[] Phases(Complex[] x) =>
        [.. x.Select(value => value.UnitOr(1) * Complex.Conjugate(x[^1].UnitOr(1)))];
}
