using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace IrsController.Surfaces.OpenRis;

public enum Polarisation
{
    Both,
    Vertical,
    Horizontal,
    Separate,
}

public sealed record OpenRisSettings
{
    [
        Description("Which of the makers' three sets of Pi pins the tile is wired to. The Gpio pin keys override it."),
        Range(1, 3)
    ]
    public int Wiring { get; init; } = 1;

    [Description(
        "Both: a cell's two varactors switch together. Vertical, Horizontal: one switches, the other stays 0; "
            + "which is which is inferred. Separate: 512 elements in 32 columns."
    )]
    public Polarisation Polarisation { get; init; }

    [Description("Exchange the two polarisations, as for a tile mounted on its side.")]
    public bool SwapPolarisations { get; init; }
}
