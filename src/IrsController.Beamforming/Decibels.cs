namespace IrsController.Beamforming;

public static class Decibels
{
    public static double FromPower(double power) => 10 * Math.Log10(power);

    public static double ToPower(double decibels) => Math.Pow(10, decibels / 10);

    public static double ToAmplitude(double decibels) => Math.Pow(10, decibels / 20);
}
