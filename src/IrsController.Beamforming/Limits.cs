using System.Numerics;

namespace IrsController.Beamforming;

/// <summary>The sizes the product accepts. Check them before allocating.</summary>
public static class Limits
{
    public const int MaxElements = 65_536;
    public const int MaxPhaseBits = 8;
    public const int MaxAntennas = 64;
    public const int MaxSubcarriers = 4_096;
    public const int MaxChannelValues = 1 << 25;
    public const int MaxFileBytes = 1 << 30;

    /// <summary>Far above any real channel, and low enough that no product in a solver overflows.</summary>
    public const double MaxMagnitude = 1e30;

    /// <summary>A reading further from 0 dB than this, either way, is no measurement.</summary>
    public const double MaxLevelDb = 400;

    public static bool IsPlausible(Complex value) => value.Power() <= MaxMagnitude * MaxMagnitude;

    public static void CheckChannel(long elements, long rxAntennas, long txAntennas, long subcarriers)
    {
        Check("The number of elements M", elements, MaxElements);
        Check("The number of receive antennas Nr", rxAntennas, MaxAntennas);
        Check("The number of transmit antennas Nt", txAntennas, MaxAntennas);
        Check("The number of subcarriers K", subcarriers, MaxSubcarriers);
        Check("M x Nr x Nt x K", elements * rxAntennas * txAntennas * subcarriers, MaxChannelValues);
    }

    public static void Check(string quantity, long value, long limit)
    {
        if (value < 1 || value > limit)
        {
            throw new InputException($"{quantity} is {value}; the limit is 1 to {limit}. Use a size within it.");
        }
    }
}
