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
    [Description("Which of the makers' three sets of Pi pins is used. Gpio pin keys override it."), Range(1, 3)]
    public int Wiring { get; init; } = 1;

    [Description(
        "Both switches a cell's two varactors together. Vertical or Horizontal leaves the other at 0 (which"
            + " is which is inferred). Separate gives 512 elements in 32 columns."
    )]
    public Polarisation Polarisation { get; init; }

    [Description("Exchange the polarisations, as for a tile mounted sideways.")]
    public bool SwapPolarisations { get; init; }
}
