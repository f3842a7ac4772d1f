using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Simulation;

/// <summary>Spoils a share of readings: half dip by 10 to 25 dB, and half meet a burst about 25 dB stronger.</summary>
public sealed class Outliers(double share, int seed)
{
    private readonly Random random = new(seed);

    public Reading Spoil(Reading reading)
    {
        if (random.NextDouble() >= share)
        {
            return reading;
        }

        var isDip = random.Next(2) == 0;
        var changeDb = isDip ? -10 - 15 * random.NextDouble() : 22 + 6 * random.NextDouble();
        if (reading.Response is not { } response)
        {
            return Reading.OfPower(reading.LevelDb + changeDb);
        }

        var factor = Decibels.ToAmplitude(changeDb);
        Complex[] spoilt = [.. response.Select(value => value * factor * (isDip ? 1 : random.NextPhasor()))];
        return Reading.OfResponse(spoilt, reading.Shape);
    }
}
