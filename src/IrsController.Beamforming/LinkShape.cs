namespace IrsController.Beamforming;

/// <summary>The size of a response H. Its values are stored flat, indexed [subcarrier][rx][tx].</summary>
public readonly record struct LinkShape(int RxAntennas, int TxAntennas, int Subcarriers = 1)
{
    public static LinkShape Scalar => new(1, 1);

    public int Length => RxAntennas * TxAntennas * Subcarriers;

    public override string ToString() => $"{RxAntennas} x {TxAntennas} antennas, {Subcarriers} subcarrier(s)";
}
