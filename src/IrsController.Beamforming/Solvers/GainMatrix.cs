using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// The Hermitian C for which the gain is Scale * x^H C x, with x = [theta; 1]. Its trace is 1, whatever the path loss.
/// </summary>
internal sealed class GainMatrix
{
    /// <param name="otherMatrices">How many more matrices of this size the solver will hold.</param>
    public GainMatrix(Channel channel, int otherMatrices, Pace pace)
    {
        var length = channel.Shape.Length;
        Size = channel.Elements + 1;
        var multipliedOut = channel.HasHops ? (long)channel.Elements * length : 0;
        Workspace.Require(channel, multipliedOut + (1L + otherMatrices) * Size * Size);
        var paths = channel.ToCascade(pace);
        var trace = ComplexVectors.NormSquared(paths) + ComplexVectors.NormSquared(channel.Direct);
        Scale = trace / channel.Shape.Subcarriers;
        Values = new Complex[Size * Size];
        for (var i = 0; i < Size && trace > 0; i++)
        {
            var path = i < channel.Elements ? paths.Slice(i * length, length) : channel.Direct;
            for (var j = 0; j <= i; j++)
            {
                var product = ComplexVectors.Dot(path, j < i ? paths.Slice(j * length, length) : path) / trace;
                Values[i * Size + j] = product;
                Values[j * Size + i] = Complex.Conjugate(product);
                pace.Spend(length + Pace.CallWork);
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

    /// <summary>Cholesky in place, for a matrix of this size. False if it is not positive definite.</summary>
    public bool TryFactor(Complex[] matrix, Pace pace)
    {
        for (var row = 0; row < Size; row++)
        {
            if (!Hermitian.TryFactor(matrix, Size, row, row + 1))
            {
                return false;
            }

            pace.Spend(row * (row / 2 + Pace.CallWork));
        }

        return true;
    }

    /// <summary>Keeps the phases of x, turned so that the last entry, which stands for the direct path, is 1.</summary>
    public static Complex[] Phases(Complex[] x) =>
        [.. x.Select(value => value.UnitOr(1) * Complex.Conjugate(x[^1].UnitOr(1)))];
}
