using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace IrsController.Surfaces.ShiftRegister;

public enum BitOrder
{
    MsbFirst,
    LsbFirst,
}

public enum LatchKind
{
    Edge,
    Level,
}

public sealed record ShiftRegisterSettings
{
    public const int MaxFrameBits = 1 << 21;

    [Description("Register outputs per element. By default PhaseBits."), Range(1, 16)]
    public int? BitsPerElement { get; init; }

    [Description("The code for each state, in order of state. By default the state's own number."), Range(0, 65_535)]
    public IReadOnlyList<int> Codes { get; init; } = [];

    [
        Description(
            "For each bit of each element, top bit first, its place in the frame; place 0 is sent first. "
                + "By default they follow each other."
        ),
        Range(0, MaxFrameBits - 1)
    ]
    public IReadOnlyList<int> BitMap { get; init; } = [];

    [Description("Unused bits after each row, where there is no BitMap."), Range(0, 1024)]
    public int RowPaddingBits { get; init; }

    [
        Description(
            "The length of all chains together. By default the bits in use, filled up to whole bytes per chain."
        ),
        Range(1, MaxFrameBits)
    ]
    public int? FrameBits { get; init; }

    [Description("Invert every bit, for inverting driver stages.")]
    public bool Invert { get; init; }

    [Description("LsbFirst reverses each byte of the frame.")]
    public BitOrder BitOrder { get; init; }

    [Description(
        "Edge: outputs change on the latch's edge (74HC595). Level: "
            + "they follow the register while it is active (HV5308, CD4094)."
    )]
    public LatchKind Latch { get; init; }

    [Description("The latch idles high and is pulsed low.")]
    public bool LatchActiveLow { get; init; }
}
