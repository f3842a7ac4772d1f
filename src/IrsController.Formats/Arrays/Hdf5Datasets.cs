using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using PureHDF;
using PureHDF.Filters;

namespace IrsController.Formats.Arrays;

/// <summary>Decodes HDF5 datasets of numbers, complex numbers, text or records.</summary>
internal static partial class Hdf5Datasets
{
    static Hdf5Datasets() => H5Filter.Register(new LzfFilter());

    public static double UnpackedBytes(IH5Dataset dataset)
    {
        var chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? Bytes(dataset.Layout.Chunks) : 0;
        return Math.Max(Bytes(dataset.Space.Dimensions), chunk);

        double Bytes(ulong[] shape) => shape.Aggregate((double)dataset.Type.Size, (bytes, length) => bytes * length);
    }

    /// <summary>One variable, or one for each field of a table of records.</summary>
    public static Variable[] Describe(IH5Dataset dataset, string name, bool reversed)
    {
        var stored = dataset.Space.Dimensions.Select(length => (long)Math.Min(length, long.MaxValue));
        long[] shape = [.. reversed ? stored.Reverse() : stored];
        if (dataset.Type.Class == H5DataTypeClass.VariableLength)
        {
            return [Variable.Text(name, shape, reversed, () => Load<string>(dataset))];
        }

        var isRecord = dataset.Type.Class == H5DataTypeClass.Compound && ComplexParts(dataset.Type) is null;
        var fields = isRecord ? dataset.Type.Compound.Members : null;
        return fields?.Select(field => DescribeField($"{name}.{field.Name}", field.Type, field.Offset)).ToArray()
            ?? [DescribeField(name, dataset.Type, 0)];

        Variable DescribeField(string path, IH5DataType type, int offset)
        {
            if (type.Class == H5DataTypeClass.String)
            {
                return Variable.Text(path, shape, reversed, () =>
                    Decode(Slice.All, offset, bytes => Encoding.UTF8.GetString(bytes[..type.Size]).Split('\0')[0])
                );
            }

            var parts = ComplexParts(type) ?? [new CompoundMember("r", 0, type)];
            var types = Array.ConvertAll(parts, part => TypeOf(part.Type));
            return types.All(part => part.IsSupported)
                ? new(path, shape, reversed, slice =>
                    Decode(slice, offset, bytes => new Complex(
                        types[0].Decode(bytes[parts[0].Offset..]),
                        parts.Length == 1 ? 0 : types[1].Decode(bytes[parts[1].Offset..])
                    ))
                )
                : Variable.Unusable(path, shape, "is not an array of numbers or text. Save it as one.");
        }

        T[] Decode<T>(Slice slice, int offset, Func<ReadOnlySpan<byte>, T> decode) =>
            Guard(() =>
            {
                var count = Variable.Count(shape);
                var bytes = count == 0 ? [] : Load<byte>(dataset);
                var size = dataset.Type.Size;
                var values = new T[count / slice.AxisLength];
                var kept = 0;
                for (var i = 0; i < count; i++)
                {
                    if (slice.Keeps(i))
                    {
                        values[kept] = decode(bytes.AsSpan(i * size + offset));
                        kept++;
                    }
                }

                return values;
            });
    }

    // PureHDF reports damage with every kind of exception, plain Exception included.
    public static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (MissingFilter().Match(error.Message) is { Success: true } filter)
        {
            throw new InputException(
                $"is compressed with the HDF5 filter {UserText.Quote(filter.Groups["name"].Value.Split(';')[0])} "
                    + $"(number {filter.Groups["id"].Value}), which is not read. Save it with gzip, LZF or none.",
                error
            );
        }
        catch (Exception error) when (error is not InputException && error.InnerException is InputException refusal)
        {
            throw new InputException(refusal.Message, error);
        }
        catch (Exception error)
            when (error is not (InputException or InvalidDataException or EndOfStreamException or OutOfMemoryException))
        {
            var cause = error.GetBaseException().Message.TrimEnd('.');
            throw new InvalidDataException($"its HDF5 structure is damaged ({cause})", error);
        }
    }

    private static T[] Load<T>(IH5Dataset dataset)
    {
        ArrayFile.RequireUnpackedSize(UnpackedBytes(dataset));
        LzfFilter.PrepareFor(dataset);
        return Guard(() => dataset.Read<T[]>());
    }

    /// <summary>The real and the imaginary member, or null for a type that is not a complex number.</summary>
    private static CompoundMember[]? ComplexParts(IH5DataType type)
    {
        var members = type.Class == H5DataTypeClass.Compound ? type.Compound.Members : [];
        var real = members.FirstOrDefault(member => member.Name.ToLowerInvariant() is "real" or "r" or "re");
        var imaginary = members.FirstOrDefault(member => member.Name.ToLowerInvariant() is "imag" or "i" or "im");
        return real is null || members.Length != (imaginary is null ? 1 : 2) ? null
            : imaginary is null ? [real]
            : [real, imaginary];
    }

    private static NumberType TypeOf(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => new('f', type.Size, Hdf5Internals.IsBigEndian(type)),
            H5DataTypeClass.FixedPoint => new(
                type.FixedPoint.IsSigned ? 'i' : 'u',
                type.Size,
                Hdf5Internals.IsBigEndian(type)
            ),
            H5DataTypeClass.Enumerated => TypeOf(type.Enumeration.BaseType),
            _ => default,
        };

    [GeneratedRegex("^Could not find filter '(?<name>.*)' with ID '(?<id>[0-9]+)'")]
    private static partial Regex MissingFilter();
}
