using IrsController.Beamforming;

namespace IrsController.Surfaces.ShiftRegister;

/// <summary>
/// Turns states into a frame of bits in the order of sending. With several chains, each takes an equal, consecutive
/// part.
/// </summary>
internal sealed class FrameMap
{
    private readonly int bitsPerElement;
    private readonly int[] codes;
    private readonly int[] places;
    private readonly bool invert;

    public FrameMap(ShiftRegisterSettings settings, BoardShape shape, int chains, string section)
    {
        var stateCount = 1 << shape.PhaseBits;
        bitsPerElement = settings.BitsPerElement ?? shape.PhaseBits;
        invert = settings.Invert;
        codes = [.. settings.Codes.Count > 0 ? settings.Codes : Enumerable.Range(0, stateCount)];
        Require(
            codes.Length == stateCount,
            $"Codes has {codes.Length} entries, but there are {stateCount} states. Give one code per state."
        );
        Require(
            codes.Max() < 1 << bitsPerElement,
            $"BitsPerElement is {bitsPerElement}, too few for the code {codes.Max()}. Raise it, or change Codes."
        );

        var used = shape.Elements * bitsPerElement;
        var rowBits = shape.Columns * bitsPerElement;
        places =
        [
            .. settings.BitMap.Count > 0
                ? settings.BitMap
                : Enumerable.Range(0, used).Select(bit => bit + bit / rowBits * settings.RowPaddingBits),
        ];
        Require(
            places.Length == used,
            $"BitMap has {places.Length} entries, but {shape.Elements} elements of {bitsPerElement} bit(s) need "
                + $"{used}. Give one place per bit."
        );
        Require(places.Distinct().Count() == used, "BitMap names a place twice. Give each bit a place of its own.");

        var needed = places.Max() + 1 + (settings.BitMap.Count > 0 ? 0 : settings.RowPaddingBits);
        FrameBits = settings.FrameBits ?? (needed + 8 * chains - 1) / (8 * chains) * 8 * chains;
        Require(
            FrameBits <= ShiftRegisterSettings.MaxFrameBits,
            $"RowPaddingBits makes a frame of {FrameBits} bits; the limit is {ShiftRegisterSettings.MaxFrameBits}. "
                + "Use less."
        );
        Require(
            FrameBits > places.Max(),
            $"FrameBits is {FrameBits}, but place {places.Max()} is in use. Raise it, or remove it."
        );
        Require(
            FrameBits % chains == 0,
            $"FrameBits is {FrameBits}, which {chains} chains cannot share equally. Use a multiple of {chains}."
        );
        if (settings.BitOrder == BitOrder.LsbFirst)
        {
            Require(
                FrameBits % (8 * chains) == 0,
                $"BitOrder LsbFirst needs whole bytes in each chain. Make FrameBits a multiple of {8 * chains}."
            );
            places = Array.ConvertAll(places, place => place ^ 7);
        }

        void Require(bool holds, string problem)
        {
            if (!holds)
            {
                throw new InputException($"{section}:ShiftRegister:{problem}");
            }
        }
    }

    public int FrameBits { get; }

    /// <summary>One byte per bit, each 0 or 1.</summary>
    public byte[] Encode(byte[] states)
    {
        var frame = new byte[FrameBits];
        var idle = (byte)(invert ? 1 : 0);
        Array.Fill(frame, idle);
        for (var bit = 0; bit < places.Length; bit++)
        {
            frame[places[bit]] ^= (byte)(
                codes[states[bit / bitsPerElement]] >> (bitsPerElement - 1 - bit % bitsPerElement) & 1
            );
        }

        return frame;
    }
}
