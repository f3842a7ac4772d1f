namespace IrsController.Beamforming.Kernels;

/// <summary>
/// The antenna counts as a type. For the common small links they are constants, and the JIT unrolls the loops over
/// them.
/// </summary>
internal interface IAntennas
{
    int Rx { get; }

    int Tx { get; }
}

internal readonly record struct AnyAntennas(int Rx, int Tx) : IAntennas;

internal readonly struct TwoByTwo : IAntennas
{
    public int Rx => 2;

    public int Tx => 2;
}

internal readonly struct FourByFour : IAntennas
{
    public int Rx => 4;

    public int Tx => 4;
}
