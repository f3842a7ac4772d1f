namespace IrsController.Formats.Arrays;

/// <summary>How an element of a level 5 MAT file is stored.</summary>
internal enum MatType : uint
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>What an array is to MATLAB, which stores doubles in the smallest type that holds their values.</summary>
internal enum MatClass : uint
{
    Cell = 1,
    Struct = 2,
    Char = 4,
    Sparse = 5,
    Double = 6,
    UInt8 = 9,
    Int32 = 12,
    UInt64 = 15,
    Opaque = 17,
}

internal static class MatFlags
{
    public const uint Complex = 0x800;

    public static NumberType AsNumberType(this MatType type, bool bigEndian) =>
        type switch
        {
            MatType.Int8 => new('i', 1, bigEndian),
            MatType.UInt8 or MatType.Utf8 => new('u', 1, bigEndian),
            MatType.Int16 => new('i', 2, bigEndian),
            MatType.UInt16 or MatType.Utf16 => new('u', 2, bigEndian),
            MatType.Int32 => new('i', 4, bigEndian),
            MatType.UInt32 or MatType.Utf32 => new('u', 4, bigEndian),
            MatType.Single => new('f', 4, bigEndian),
            MatType.Double => new('f', 8, bigEndian),
            MatType.Int64 => new('i', 8, bigEndian),
            MatType.UInt64 => new('u', 8, bigEndian),
            _ => default,
        };
}
