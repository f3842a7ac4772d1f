using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// The few directions, across antennas and subcarriers, in which the responses vary most. Each is a scalar channel with
/// waves of its own. They turn only slowly as readings are added, so that each fit can start from the last.
/// </summary>
internal sealed class OutputBasis
{
    /// <summary>Each costs a whole fit, and four hold nearly all that the surface does to a room's response.</summary>
    private const int MostComponents = 4;

    /// <summary>Subspace iterations from a random basis. Later fits take one each.</summary>
    private const int FirstIterations = 8;

    /// <summary>A response with this many times the median power counts half, for it may be a burst.</summary>
    private const double HalfWeightPower = 4;

    private readonly bool isAdapted;

    public OutputBasis(int outputs, Random random) =>
        Vectors =
            outputs == 1
                ?
                [
                    [1],
                ]
                :
                [
                    .. Enumerable
                        .Range(0, Math.Min(outputs, MostComponents))
                        .Select(_ => random.NextGaussians(outputs)),
                ];

    private OutputBasis(Complex[][] vectors)
    {
        Vectors = vectors;
        isAdapted = true;
    }

    public static OutputBasis ForPowers { get; } =
        new([
            [1],
        ]);

    /// <summary>Orthonormal, the strongest first.</summary>
    public Complex[][] Vectors { get; }

    public int Outputs => Vectors[0].Length;

    /// <summary>Indexed [component][reading].</summary>
    public Complex[][] Project(Complex[][] responses) =>
        Array.ConvertAll(Vectors, vector =>
            Array.ConvertAll(responses, response => ComplexVectors.Dot(vector, response))
        );

    /// <summary>Takes from a vector what the basis holds.</summary>
    public void Remove(Span<Complex> vector) => Remove(Vectors, vector);

    /// <summary>The basis after a few steps of subspace iteration.</summary>
    public OutputBasis Adapted(Complex[][] responses, Action checkpoint)
    {
        if (Outputs == 1)
        {
            return this;
        }

        var powers = Array.ConvertAll(responses, response => ComplexVectors.NormSquared(response));
        var typical = powers.Median();
        var weights = Array.ConvertAll(powers, power => 1 / (power + HalfWeightPower * typical));
        var vectors = Vectors.ToArray();
        for (var step = 0; step < (isAdapted ? 1 : FirstIterations); step++)
        {
            for (var index = 0; index < vectors.Length; index++)
            {
                checkpoint();

                // A trace of the old vector keeps one alive for which the responses have no use.
                var next = Array.ConvertAll(vectors[index], value => value.Times(1e-9));
                foreach (var (response, weight) in responses.Zip(weights))
                {
                    ComplexVectors.AddScaled(
                        response,
                        ComplexVectors.Dot(response, vectors[index]).Times(weight),
                        next
                    );
                }

                Remove(vectors[..index], next);
                Remove(vectors[..index], next);
                var norm = Math.Sqrt(ComplexVectors.NormSquared(next)) + 1e-300;
                vectors[index] = Array.ConvertAll(next, value => value.Times(1 / norm));
            }
        }

        return new(vectors);
    }

    private static void Remove(Complex[][] orthonormal, Span<Complex> vector)
    {
        foreach (var each in orthonormal)
        {
            ComplexVectors.AddScaled(each, -ComplexVectors.Dot(each, vector), vector);
        }
    }
}
