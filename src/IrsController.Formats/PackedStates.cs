namespace IrsController.Formats;

/// <summary>States packed at B bits each, element 0 in the top bits of byte 0, padded with zeros.</summary>
public static class PackedStates
{
    public static int ByteCount(int elements, int phaseBits) => (elements * phaseBits + 7) / 8;

    public static byte[] Pack(ReadOnlySpan<byte> states, int phaseBits)
    {
        var packed = new byte[ByteCount(states.Length, phaseBits)];
        for (var bit = 0; bit < states.Length * phaseBits; bit++)
        {
            packed[bit / 8] |= (byte)(
                (states[bit / phaseBits] >> (phaseBits - 1 - bit % phaseBits) & 1) << (7 - bit % 8)
            );
        }

        return packed;
    }

    public static byte[] Unpack(ReadOnlySpan<byte> packed, int elements, int phaseBits)
    {
        var states = new byte[elements];
        for (var bit = 0; bit < elements * phaseBits; bit++)
        {
            states[bit / phaseBits] = (byte)(states[bit / phaseBits] << 1 | (packed[bit / 8] >> (7 - bit % 8) & 1));
        }

        return states;
    }
}
