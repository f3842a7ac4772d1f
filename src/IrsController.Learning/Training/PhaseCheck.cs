using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Learning.Training;

/// <summary>
/// Tells a wandering phase from noise in repeats of one pattern: noise scatters the magnitude too, a free-running
/// oscillator does not.
/// </summary>
internal static class PhaseCheck
{
    public const int Repeats = 8;

    /// <summary>Scatter below this share of the power, about 18 degrees, does no harm.</summary>
    private const double HarmlessScatter = 0.1;

    /// <summary>Whether two readings of one pattern are far enough apart to call for more.</summary>
    public static bool Differ(Reading first, Reading second) => Scatter([first, second]).Share > HarmlessScatter / 4;

    /// <summary>Whether further repeats could still show a wandering phase.</summary>
    public static bool MayWander(IReadOnlyList<Reading> repeats) =>
        Scatter(repeats) is { Share: > HarmlessScatter / 4, InMagnitude: < 0.2 };

    public static void RequireComparable(IReadOnlyList<Reading> repeats)
    {
        // Noise puts a fifth to a half of the scatter into the magnitude. A few values can show less by chance.
        var values = repeats.Count * repeats[0].Shape.Length;
        var noiseWouldGiveAtLeast = values switch
        {
            < 4 => 0,
            < Repeats => 0.001,
            < 16 => 0.02,
            _ => 0.08,
        };
        var (share, inMagnitude) = Scatter(repeats);
        if (share > HarmlessScatter && inMagnitude < noiseWouldGiveAtLeast)
        {
            throw new InputException(
                "The phase of the readings is not comparable: it wanders while the pattern and the magnitude stay the "
                    + "same. Set Sounder:Measures to Power, or give the transmitter and receiver one clock."
            );
        }
    }

    /// <summary>The scatter as a share of the power, and the share of that scatter that is in the magnitude.</summary>
    private static (double Share, double InMagnitude) Scatter(IReadOnlyList<Reading> repeats)
    {
        var power = 0.0;
        var scatter = 0.0;
        var magnitudeScatter = 0.0;
        for (var i = 0; i < repeats[0].Shape.Length; i++)
        {
            var values = repeats.Select(reading => reading.Response![i]).ToArray();
            var mean = values.Aggregate(Complex.Add) / values.Length;
            var meanMagnitude = values.Average(value => value.Magnitude);
            power += values.Sum(value => value.Power());
            scatter += values.Sum(value => (value - mean).Power());
            magnitudeScatter += values.Sum(value => Math.Pow(value.Magnitude - meanMagnitude, 2));
        }

        return (scatter / power, magnitudeScatter / scatter);
    }
}
