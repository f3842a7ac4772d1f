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

    [Description("Each state's code, in order. By default the state's number."), Range(0, 65_535)]
    public IReadOnlyList<int> Codes { get; init; } = [];

    [
        Description(
            "Where each element's bits go in the frame, top bit first. Place 0 is sent first. By default they "
                + "are consecutive."
        ),
        Range(0, MaxFrameBits - 1)
    ]
    public IReadOnlyList<int> BitMap { get; init; } = [];

    [Description("Unused bits after each row, where there is no BitMap."), Range(0, 1024)]
    public int RowPaddingBits { get; init; }

    [
        Description(
            "The length of all chains together. By default the used bits, rounded up to whole bytes per chain."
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
