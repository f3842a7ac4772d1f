using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Sounders.Nexmon;

/// <summary>
/// Finds the subcarriers that a frame fills. The header gives only the capture's width; a narrower frame fills one
/// aligned channel of 20 or 40 MHz within it, and the rest is noise.
/// </summary>
internal static class Occupancy
{
    /// <summary>The subcarriers of a 20 MHz channel.</summary>
    private const int Slot = 64;

    /// <summary>A non-HT frame fills no more than this on either side of a 20 MHz channel's centre.</summary>
    private const int LegacyEdge = 26;

    /// <summary>
    /// This far below the strongest channel, one is empty. Fading over a whole 20 MHz is not so deep.
    /// </summary>
    private const double SilentDb = -20;

    /// <summary>This far below, it is empty if it looks like noise and the strongest does not.</summary>
    private const double WeakDb = -4;

    /// <summary>Neighbouring subcarriers are alike in a signal, near 1, and unrelated in noise, near 0.15.</summary>
    private const double LeastCoherence = 0.5;

    /// <param name="values">In FFT order.</param>
    public static int[] Subcarriers(Complex[] values)
    {
        var centres = Enumerable.Range(0, values.Length / Slot).Select(i => i * Slot + (Slot - values.Length) / 2);
        var slots = centres.Select(centre => (Centre: centre, Power: Median(About(centre, 3, LegacyEdge)))).ToArray();
        var strongest = slots.MaxBy(slot => slot.Power);
        var signalIsClear = Coherence(strongest.Centre) > LeastCoherence;
        var first = Array.FindIndex(slots, IsFilled);
        var last = Array.FindLastIndex(slots, IsFilled);
        if (first == last)
        {
            return [.. About(slots[first].Centre, 1, LegacyEdge)];
        }

        var filled = first / 2 == last / 2 ? slots[first..(last + 1)] : slots;

        // A non-HT duplicate frame repeats itself in each channel, and leaves the borders between them empty.
        var borders = Median(filled[1..].SelectMany(slot => About(slot.Centre - Slot / 2, 2, 4)));
        return borders < filled.Min(slot => slot.Power) * Decibels.ToPower(SilentDb)
            ? [.. filled.SelectMany(slot => About(slot.Centre, 1, LegacyEdge))]
            : [.. About((filled[0].Centre + filled[^1].Centre) / 2, 2, filled.Length * Slot / 2 - 6)];

        bool IsFilled((int Centre, double Power) slot)
        {
            var looksLikeNoise = signalIsClear && Coherence(slot.Centre) < LeastCoherence;
            return slot.Power >= strongest.Power * Decibels.ToPower(looksLikeNoise ? WeakDb : SilentDb);
        }

        Complex At(int subcarrier) => values[subcarrier & (values.Length - 1)];

        double Median(IEnumerable<int> subcarriers)
        {
            var powers = subcarriers.Select(k => At(k).Power()).Order().ToArray();
            return powers[powers.Length / 2];
        }

        double Coherence(int centre)
        {
            var steps = About(centre, 2, LegacyEdge - 1).Select(k => At(k) * Complex.Conjugate(At(k + 1))).ToArray();
            return steps.Aggregate(Complex.Add).Magnitude / steps.Sum(step => step.Magnitude);
        }
    }

    private static IEnumerable<int> About(int centre, int innermost, int outermost) =>
        Enumerable.Range(-outermost, 2 * outermost + 1).Where(k => Math.Abs(k) >= innermost).Select(k => centre + k);
}
