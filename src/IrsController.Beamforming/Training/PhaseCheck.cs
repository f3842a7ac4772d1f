using System.Numerics;

namespace IrsController.Beamforming.Training;

/// <summary>Tells a wandering phase from noise in repeats of one pattern: noise scatters the magnitude too, a free-running oscillator does not.</summary>
internal static class PhaseCheck
{
    /// <summary>Scatter below this share of the power, about 18 degrees, does no harm.</summary>
    private const double HarmlessScatter = 0.1;

    public static void RequireComparable(IReadOnlyList<Reading> repeats)
    {
        double power = 0,
            scatter = 0,
            magnitudeScatter = 0;
        var length = repeats[0].Shape.Length;
        for (var i = 0; i < length; i++)
        {
            var values = repeats.Select(reading => reading.Response![i]).ToArray();
            var mean = values.Aggregate(Complex.Add) / values.Length;
            var meanMagnitude = values.Average(value => value.Magnitude);
            power += values.Sum(value => value.Power());
            scatter += values.Sum(value => (value - mean).Power());
            magnitudeScatter += values.Sum(value => Math.Pow(value.Magnitude - meanMagnitude, 2));
        }

        // Noise puts a fifth to a half of the scatter into the magnitude. A few values can show less by chance, so they must show far less.
        var noiseWouldGiveAtLeast = repeats.Count * length < 16 ? 0.02 : 0.08;
        if (scatter > HarmlessScatter * power && magnitudeScatter < noiseWouldGiveAtLeast * scatter)
        {
            throw new InputException(
                "The phase of the readings is not comparable: it wanders while the pattern and the magnitude stay the same. "
                    + "Set Sounder:Measures to Power, or give the transmitter and receiver one clock."
            );
        }
    }
}
