using System.Numerics;

namespace IrsController.Sounders.Formats;

/// <summary>An array in a file. Its shape is known before its values are loaded, so limits are checked before anything is allocated.</summary>
/// <param name="ColumnMajor">The first axis varies fastest, as in MATLAB.</param>
internal sealed record Variable(string Name, long[] Shape, bool ColumnMajor, Func<Complex[]> Load)
{
    public const int MaxPerFile = 10_000;
    public const int MaxAxes = 32;

    public string Description => $"'{Name}' is {(Shape.Length == 0 ? "a scalar" : string.Join(" x ", Shape))}";

    /// <summary>Trailing axes of length 1 may be absent.</summary>
    public long Axis(int index) => index < Shape.Length ? Shape[index] : 1;

    public bool Is(params long[] shape) =>
        Enumerable
            .Range(0, Math.Max(shape.Length, Shape.Length))
            .All(i => Axis(i) == (i < shape.Length ? shape[i] : 1));

    /// <summary>The values with the axes in the given order, slowest first.</summary>
    public Complex[] Read(int[] axes, bool conjugate = false)
    {
        var values = Load();
        var lengths = Array.ConvertAll(axes, axis => (int)Axis(axis));
        var strides = Array.ConvertAll(axes, axis => (int)Count(ColumnMajor ? Shape.Take(axis) : Shape.Skip(axis + 1)));
        var result = new Complex[values.Length];
        for (var i = 0; i < result.Length; i++)
        {
            var source = 0;
            for (int axis = axes.Length - 1, rest = i; axis >= 0; rest /= lengths[axis--])
            {
                source += rest % lengths[axis] * strides[axis];
            }

            result[i] = conjugate ? Complex.Conjugate(values[source]) : values[source];
        }

        return result;
    }

    public static long Count(IEnumerable<long> shape) => shape.Aggregate(1L, (product, length) => product * length);

    public static Variable Unusable(string name, long[] shape, string reason) =>
        new(name, shape, false, () => throw new InvalidDataException($"'{name}' {reason}"));
}
