using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation.States;

/// <summary>The ways in which a table is allowed to differ. Each shape has a value for every state.</summary>
internal static class StateShapes
{
    /// <summary>More states than this take too many readings one by one, so they are interpolated.</summary>
    private const int MostKnots = 16;

    /// <summary>The offset and the factor, which no reading shows.</summary>
    private const int Unobservable = 2;

    public static int KnotCount(int states) => Math.Min(states, MostKnots);

    /// <summary>Triangles over the states' numbers, which add up to 1. Up to 4 bits, each is a single state.</summary>
    public static Complex[][] Knots(int states)
    {
        var knots = KnotCount(states);
        var spacing = (states - 1.0) / (knots - 1);
        return [.. Enumerable.Range(0, knots).Select(Triangle)];

        Complex[] Triangle(int knot) =>
            [.. Enumerable.Range(0, states).Select(state => Math.Max(0, 1 - Math.Abs(state / spacing - knot)))];
    }

    /// <summary>
    /// Mixtures of the knots that are orthogonal to each other, to an offset and to the table itself. Each has the
    /// power of one knot's states.
    /// </summary>
    /// <param name="reflections">With mean 0.</param>
    public static Complex[][] Observable(Complex[] reflections)
    {
        var left = Knots(reflections.Length).ToList();
        var knotPower = (double)reflections.Length / left.Count;
        Remove(Array.ConvertAll(reflections, _ => Complex.One));
        Remove(reflections);
        var shapes = new List<Complex[]>();
        while (left.Count > Unobservable)
        {
            var largest = left.MaxBy(shape => ComplexVectors.NormSquared(shape))!;
            left.Remove(largest);
            Remove(largest);
            var factor = Math.Sqrt(knotPower / ComplexVectors.NormSquared(largest));
            shapes.Add(Array.ConvertAll(largest, value => value.Times(factor)));
        }

        return [.. shapes];

        void Remove(Complex[] taken)
        {
            var power = ComplexVectors.NormSquared(taken);
            left.ForEach(shape => ComplexVectors.AddScaled(taken, -ComplexVectors.Dot(taken, shape) / power, shape));
        }
    }

    /// <summary>The start, plus each shape times its complex weight.</summary>
    public static Complex[] Sum(Complex[] start, Complex[][] shapes, ReadOnlySpan<Complex> weights)
    {
        var sum = start.ToArray();
        for (var i = 0; i < shapes.Length; i++)
        {
            ComplexVectors.AddScaled(shapes[i], weights[i], sum);
        }

        return sum;
    }

    /// <summary>What a unit of a shape adds to a response.</summary>
    /// <param name="pathSums">For each state, the sum of the paths that are in it.</param>
    public static Complex Response(Complex[] shape, Complex[] pathSums)
    {
        var response = Complex.Zero;
        for (var state = 0; state < shape.Length; state++)
        {
            response += shape[state] * pathSums[state];
        }

        return response;
    }

    /// <summary>For each state, the sum of the paths that a pattern puts in it, and how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Complex[] Sums, int[] Counts) PathSums(byte[] pattern, Complex[] paths, int states)
    {
        var sums = new Complex[states];
        var counts = new int[states];
        for (var c = 0; c < pattern.Length; c++)
        {
            sums[pattern[c]] += paths[c];
            counts[pattern[c]]++;
        }

        return (sums, counts);
    }
}
