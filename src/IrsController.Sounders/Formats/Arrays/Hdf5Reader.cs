using System.Numerics;
using System.Reflection;
using IrsController.Beamforming;
using PureHDF;

namespace IrsController.Sounders.Formats;

/// <summary>MAT v7.3, whose axes are stored in reverse, and plain HDF5 as h5py writes it.</summary>
internal sealed class Hdf5Reader(Stream stream) : IDisposable
{
    private readonly PureHDF.VOL.Native.NativeFile file = Guard(() => H5File.Open(stream, leaveOpen: true));

    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'H', (byte)'D', (byte)'F'];

    public Variable[] Read(bool fromMatlab) =>
        Guard(() =>
        {
            var datasets = file.Children().OfType<IH5Dataset>().Take(Variable.MaxPerFile + 1).ToArray();
            ArrayFile.RequireUnpackedSize(
                datasets.Sum(dataset => Math.Max(Bytes(dataset, dataset.Space.Dimensions), ChunkBytes(dataset)))
            );
            return Array.ConvertAll(datasets, dataset => Describe(dataset, fromMatlab));
        });

    public void Dispose() => file.Dispose();

    private static double ChunkBytes(IH5Dataset dataset) =>
        dataset.Layout.Class == H5DataLayoutClass.Chunked ? Bytes(dataset, dataset.Layout.Chunks) : 0;

    private static double Bytes(IH5Dataset dataset, ulong[] shape) =>
        shape.Aggregate((double)dataset.Type.Size, (bytes, length) => bytes * length);

    private static Variable Describe(IH5Dataset dataset, bool fromMatlab)
    {
        var stored = dataset.Space.Dimensions.Select(length => (long)length);
        long[] shape = [.. fromMatlab ? stored.Reverse() : stored];
        var members =
            dataset.Type.Class == H5DataTypeClass.Compound
                ? dataset.Type.Compound.Members
                : [new CompoundMember("r", 0, dataset.Type)];
        var real = members.FirstOrDefault(member => member.Name is "real" or "r" or "re");
        var imaginary = members.FirstOrDefault(member => member.Name is "imag" or "i" or "im");
        if (
            real is null
            || members.Length != (imaginary is null ? 1 : 2)
            || !members.All(member => TypeOf(member).IsSupported)
            || dataset.AttributeExists("MATLAB_empty")
        )
        {
            return Variable.Unusable(dataset.Name, shape, "is not a full array of real or complex numbers");
        }

        return new Variable(dataset.Name, shape, fromMatlab, () => Guard(() =>
            {
                var (bytes, size) = (dataset.Read<byte[]>(), dataset.Type.Size);
                var (realType, imaginaryType) = (TypeOf(real), TypeOf(imaginary ?? real));
                var values = new Complex[Variable.Count(shape)];
                for (var i = 0; i < values.Length; i++)
                {
                    values[i] = new(
                        realType.Decode(bytes.AsSpan(i * size + real.Offset)),
                        imaginary is null ? 0 : imaginaryType.Decode(bytes.AsSpan(i * size + imaginary.Offset))
                    );
                }

                return values;
            }));
    }

    private static NumberType TypeOf(CompoundMember member) =>
        member.Type.Class switch
        {
            H5DataTypeClass.FloatingPoint => new('f', member.Type.Size, IsBigEndian(member.Type)),
            H5DataTypeClass.FixedPoint => new(
                member.Type.FixedPoint.IsSigned ? 'i' : 'u',
                member.Type.Size,
                IsBigEndian(member.Type)
            ),
            _ => default,
        };

    // PureHDF hands over the bytes as they are stored, and keeps their order to itself. A test holds this to the pinned version.
    private static bool IsBigEndian(IH5DataType type)
    {
        var message = type.GetType()
            .GetFields(BindingFlags.Instance | BindingFlags.NonPublic)
            .Single(field => field.FieldType.Name == "DatatypeMessage")
            .GetValue(type)!;
        var bitField = message.GetType().GetProperty("BitField")!.GetValue(message)!;
        return $"{bitField.GetType().GetProperty("ByteOrder")!.GetValue(bitField)}" == "BigEndian";
    }

    // PureHDF reports damage with every kind of exception, plain Exception included.
    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InvalidDataException($"its HDF5 structure cannot be read: {error.Message.TrimEnd('.')}", error);
        }
    }
}
