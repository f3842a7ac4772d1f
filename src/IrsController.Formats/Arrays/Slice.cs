namespace IrsController.Formats.Arrays;

/// <summary>The stored values of an array that lie at one index of one axis.</summary>
/// <param name="Stride">How many stored values lie between neighbours on that axis.</param>
public readonly record struct Slice(long Stride, long AxisLength, long Index)
{
    public static Slice All => new(1, 1, 0);

    public bool Keeps(long position) => AxisLength == 1 || position / Stride % AxisLength == Index;

    public T[] Of<T>(T[] values)
    {
        var slice = this;
        return AxisLength == 1 ? values : [.. values.Where((_, position) => slice.Keeps(position))];
    }
}
