using System.Collections;
using System.Reflection;
using PureHDF;

namespace IrsController.Formats.Arrays;

/// <summary>What PureHDF knows of a dataset but keeps to itself. Tests hold this to the pinned version.</summary>
internal static class Hdf5Internals
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    public static bool IsBigEndian(IH5DataType type)
    {
        var message = type.GetType().GetFields(Members).Single(field => field.FieldType.Name == "DatatypeMessage");
        return $"{Property(Property(message.GetValue(type), "BitField"), "ByteOrder")}" == "BigEndian";
    }

    /// <summary>In the order in which they were applied.</summary>
    public static ushort[] FilterIds(IH5Dataset dataset) =>
        Property(Property(dataset, "InternalFilterPipeline"), "FilterDescriptions") is IEnumerable filters
            ? [.. filters.Cast<object>().Select(filter => Convert.ToUInt16(Property(filter, "Identifier")))]
            : [];

    private static object? Property(object? owner, string name) =>
        owner?.GetType().GetProperty(name, Members)!.GetValue(owner);
}
