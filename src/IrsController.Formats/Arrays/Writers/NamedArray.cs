using System.Numerics;

namespace IrsController.Formats.Arrays.Writers;

public enum ArrayType
{
    Byte,
    Integer,
    Real,
    Complex,
    Text,
}

/// <summary>An array to be written. Its values are asked for by position, counted with the last axis fastest.</summary>
public sealed record NamedArray(string Name, int[] Shape, ArrayType Type, Func<int, Complex> Value)
{
    public IReadOnlyList<string> Strings { get; private init; } = [];

    public int Length => Shape.Aggregate(1, (product, length) => checked(product * length));

    public static NamedArray Bytes(string name, int[] shape, Func<int, byte> value) =>
        new(name, shape, ArrayType.Byte, i => value(i));

    public static NamedArray Integers(string name, int[] shape, Func<int, int> value) =>
        new(name, shape, ArrayType.Integer, i => value(i));

    public static NamedArray Reals(string name, int[] shape, Func<int, double> value) =>
        new(name, shape, ArrayType.Real, i => value(i));

    public static NamedArray Complexes(string name, int[] shape, Func<int, Complex> value) =>
        new(name, shape, ArrayType.Complex, value);

    internal static NamedArray Text(string name, string text) => Texts(name, [text]) with { Shape = [] };

    public static NamedArray Texts(string name, IReadOnlyList<string> texts) =>
        new(name, [texts.Count], ArrayType.Text, _ => double.NaN) { Strings = texts };

    /// <summary>Writes a real number, or one part of a complex one, in this array's type.</summary>
    internal void WritePart(BinaryWriter writer, double part)
    {
        switch (Type)
        {
            case ArrayType.Byte:
                writer.Write((byte)part);
                break;
            case ArrayType.Integer:
                writer.Write((int)part);
                break;
            default:
                writer.Write(part);
                break;
        }
    }
}
