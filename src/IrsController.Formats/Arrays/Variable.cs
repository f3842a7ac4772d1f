using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

internal enum VariableKind
{
    Numbers,
    Text,
    Unusable,
}

/// <summary>
/// An array in a file. Its shape is known before its values are loaded, so limits are checked before anything is
/// allocated.
/// </summary>
/// <param name="Name">Its path in the file, such as G, ch.G, run/G or G{2}.</param>
/// <param name="ColumnMajor">The first axis varies fastest, as in MATLAB.</param>
/// <param name="Load">Gives the values that a slice keeps, in the order in which they are stored.</param>
public sealed record Variable(string Name, long[] Shape, bool ColumnMajor, Func<Slice, Complex[]> Load)
{
    public const int MaxPerFile = 10_000;
    public const int MaxAxes = 32;

    public Variable(string name, long[] shape, bool columnMajor, Func<Complex[]> load)
        : this(name, shape, columnMajor, slice => slice.Of(load())) { }

    internal VariableKind Kind { get; init; }

    public Func<string[]>? LoadTexts { get; init; }

    /// <summary>The items of the cell or struct array that this stands for. Several make its first axis.</summary>
    public IReadOnlyList<Variable> Items { get; init; } = [];

    public string LeafName => Name[(Name.LastIndexOfAny(['.', '/']) + 1)..];

    public long Length => Count(Shape);

    public string Description => $"{UserText.Quote(Name)} is {SizeOf(Shape)}";

    internal static string SizeOf(long[] shape) =>
        shape switch
        {
            [] => "a scalar",
            [var length] => $"a vector of {length}",
            _ => string.Join(" x ", shape),
        };

    /// <summary>Saturates, so that a damaged header cannot wrap round to a small count.</summary>
    internal static long Count(IEnumerable<long> shape) =>
        (long)shape.Aggregate(1.0, (product, length) => Math.Min(product * length, long.MaxValue / 64));

    /// <param name="reason">What it is and what to do, such as "is sparse. Save full(x) instead."</param>
    internal static Variable Unusable(string name, long[] shape, string reason) =>
        new(name, shape, false, _ => throw new InputException($"{UserText.Quote(name)} {reason}"))
        {
            Kind = VariableKind.Unusable,
        };

    internal static Variable Text(string name, long[] shape, bool columnMajor, Func<string[]> load) =>
        Unusable(name, shape, "is text. Save it as numbers.") with
        {
            Kind = VariableKind.Text,
            ColumnMajor = columnMajor,
            LoadTexts = load,
        };

    /// <summary>Trailing axes of length 1 may be absent.</summary>
    public long Axis(int index) => index < Shape.Length ? Shape[index] : 1;

    internal bool Is(params long[] shape) =>
        Enumerable
            .Range(0, Math.Max(shape.Length, Shape.Length))
            .All(i => Axis(i) == (i < shape.Length ? shape[i] : 1));

    /// <summary>The values, with the last axis fastest.</summary>
    public Complex[] Numbers() => Read([.. Enumerable.Range(0, Shape.Length)]);

    public double[] Reals() =>
        Array.ConvertAll(Numbers(), value =>
            value.Imaginary == 0 || double.IsNaN(value.Real)
                ? value.Real
                : throw new InputException($"{UserText.Quote(Name)} is complex. Save it as real numbers.")
        );

    /// <summary>The texts, with the last axis fastest.</summary>
    public string[] Texts()
    {
        RequireLoadable();
        var texts = LoadTexts?.Invoke() ?? throw new InputException($"{UserText.Quote(Name)} is not text.");
        return Reorder(texts, [.. Enumerable.Range(0, Shape.Length)]);
    }

    /// <summary>The values with the axes in the given order, slowest first.</summary>
    public Complex[] Read(int[] axes, bool conjugate = false)
    {
        RequireLoadable();
        var values = Reorder(Load(Slice.All), axes);
        return conjugate ? Array.ConvertAll(values, Complex.Conjugate) : values;
    }

    /// <summary>The part at one index of an axis, without that axis. The rest is never held in memory.</summary>
    internal Variable At(int axis, long index)
    {
        if (axis == 0 && Items.Count > 1)
        {
            return Items[(int)index];
        }

        var part = new Slice(Stride(axis), Axis(axis), index);
        return this with
        {
            Shape = [.. Shape.Where((_, i) => i != axis)],
            Load = slice => slice.Of(Load(part)),
            Items = [],
        };
    }

    /// <summary>The sum along an axis, which keeps a length of 1.</summary>
    internal Variable Summed(int axis) =>
        new(Name, [.. Shape.Select((length, i) => i == axis ? 1 : length)], false, () =>
            [
                .. Read([.. Enumerable.Range(0, Shape.Length).Where(i => i != axis), axis])
                    .Chunk((int)Math.Max(1, Axis(axis)))
                    .Select(terms => terms.Aggregate(Complex.Add)),
            ]
        );

    private long Stride(int axis) => Count(ColumnMajor ? Shape.Take(axis) : Shape.Skip(axis + 1));

    private void RequireLoadable()
    {
        if (Length > Limits.MaxChannelValues)
        {
            throw new InputException(
                $"{Description}; the limit is {Limits.MaxChannelValues} values in an array. Save a part of it."
            );
        }
    }

    private T[] Reorder<T>(T[] values, int[] axes)
    {
        axes = Array.FindAll(axes, axis => Axis(axis) > 1);
        var lengths = Array.ConvertAll(axes, axis => (int)Axis(axis));
        var strides = Array.ConvertAll(axes, axis => (int)Stride(axis));
        if (strides.SequenceEqual(strides.OrderDescending()))
        {
            return values;
        }

        var result = new T[values.Length];
        var place = new int[axes.Length];
        for (int i = 0, source = 0; i < result.Length; i++)
        {
            result[i] = values[source];
            for (var axis = axes.Length - 1; axis >= 0; axis--)
            {
                source += strides[axis];
                place[axis]++;
                if (place[axis] < lengths[axis])
                {
                    break;
                }

                source -= strides[axis] * lengths[axis];
                place[axis] = 0;
            }
        }

        return result;
    }
}
