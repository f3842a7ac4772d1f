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

    /// <summary>Of the knots. They stay where the table seems flat, since it may be wrong about that.</summary>
    private const double EvenShare = 0.25;

    /// <summary>The offset and the factor, which no reading shows.</summary>
    private const int Unobservable = 2;

    public static int KnotCount(int states) => Math.Min(states, MostKnots);

    /// <summary>
    /// Triangles over the states' numbers, which add up to 1. Up to 4 bits, each is a single state. Above, they crowd
    /// where this table changes.
    /// </summary>
    public static Complex[][] Knots(Complex[] table)
    {
        var places = Places(table);
        return [.. Enumerable.Range(0, KnotCount(table.Length)).Select(Triangle)];

        Complex[] Triangle(int knot) => [.. places.Select(place => Math.Max(0, 1 - Math.Abs(place - knot)))];
    }

    /// <summary>
    /// As many states as the table has, at even steps along its curve. Where most codes reflect alike, random ones
    /// would hardly move a reading.
    /// </summary>
    public static byte[] EvenlySpread(StateTable table)
    {
        var places = Places([.. table.Values]);
        return [.. places.Select((_, i) => Nearest(places[^1] * i / (places.Length - 1)))];

        byte Nearest(double place) => (byte)places.Index().MinBy(each => Math.Abs(each.Item - place)).Index;
    }

    /// <summary>
    /// Mixtures of the knots that are orthogonal to each other, to an offset and to the table itself. Each has the
    /// power of one knot's states.
    /// </summary>
    /// <param name="reflections">With mean 0.</param>
    public static Complex[][] Observable(Complex[] reflections)
    {
        var left = Knots(reflections).ToList();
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

    /// <summary>For each state, the sum of the paths that a pattern puts in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex[] PathSums(byte[] pattern, Complex[] paths, int states)
    {
        var sums = new Complex[states];
        for (var c = 0; c < pattern.Length; c++)
        {
            sums[pattern[c]] += paths[c];
        }

        return sums;
    }

    /// <summary>Each state's place along the table's curve, counted in knots.</summary>
    private static double[] Places(Complex[] table)
    {
        if (table.Length <= MostKnots)
        {
            return [.. Enumerable.Range(0, table.Length)];
        }

        double[] steps = [.. table.Zip(table[1..], (from, to) => (to - from).Magnitude + 1e-100)];
        var mean = steps.Average();
        steps = Array.ConvertAll(steps, step => double.Lerp(step, mean, EvenShare));

        // No step may pass a knot, which would then have no state. The smaller steps share what that leaves.
        var (knotsLeft, lengthLeft) = (MostKnots - 1.0, steps.Sum());
        foreach (var (i, step) in steps.Index().OrderByDescending(each => each.Item))
        {
            steps[i] = Math.Min(1, knotsLeft * step / lengthLeft);
            (knotsLeft, lengthLeft) = (knotsLeft - steps[i], lengthLeft - step);
        }

        var place = 0.0;
        return [0, .. steps.Select(step => place += step)];
    }
}
