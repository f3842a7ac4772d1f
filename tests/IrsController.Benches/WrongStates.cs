using System.Numerics;
using IrsController.Beamforming;
using IrsController.Simulation;

namespace IrsController.Benches;

/// <summary>What the states of a board may really do, while its table says that they are ideal.</summary>
public static class WrongStates
{
    /// <summary>State k has the ideal phase of its Gray code, k xor k / 2.</summary>
    public static StateTable Gray(int bits) => Reordered(bits, state => state ^ (state >> 1));

    /// <summary>The control lines are wired in the opposite order.</summary>
    public static StateTable ReversedBits(int bits) =>
        Reordered(bits, state => Enumerable.Range(0, bits).Sum(bit => (state >> bit & 1) << (bits - 1 - bit)));

    public static StateTable Shuffled(int bits, int seed)
    {
        int[] order = [.. Enumerable.Range(0, 1 << bits)];
        new Random(Seeds.Mix(seed, 4)).Shuffle(order);
        return Reordered(bits, state => order[state]);
    }

    /// <summary>Each state is up to 30 degrees off, and loses up to 6 dB.</summary>
    public static StateTable Lossy(int bits, int seed = 0)
    {
        var random = new Random(Seeds.Mix(seed, 5));
        return new(StateTable.Ideal(bits).Values.ToArray().Select(state => state * Flaw()));

        Complex Flaw() =>
            Complex.FromPolarCoordinates(
                Decibels.ToAmplitude(-6 * random.NextDouble()),
                double.DegreesToRadians(60 * random.NextDouble() - 30)
            );
    }

    /// <summary>275 degrees along an S-curve, with 5 dB of loss at the resonance in its middle.</summary>
    public static StateTable Varactor(int bits)
    {
        var count = 1 << bits;
        return new(Enumerable.Range(0, count).Select(state => At(detuning: 3.0 * state / (count - 1) - 1.5)));

        static Complex At(double detuning) =>
            Complex.FromPolarCoordinates(
                Decibels.ToAmplitude(-5 / (1 + detuning * detuning)),
                double.DegreesToRadians(275) * (1 + Math.Atan(detuning) / Math.Atan(1.5)) / 2
            );
    }

    /// <summary>
    /// A resonance so sharp that most codes reflect alike: (jx - 0.55) / (jx + 1), where the detuning x is linear in the
    /// code.
    /// </summary>
    /// <param name="span">Of x.</param>
    /// <param name="resonance">Where x is 0, as a share of the codes.</param>
    public static StateTable SharpVaractor(int bits, double span = 40, double resonance = 0.5)
    {
        var count = 1 << bits;
        return new(
            Enumerable
                .Range(0, count)
                .Select(state => new Complex(0, span * (state / (count - 1.0) - resonance)))
                .Select(jx => (jx - 0.55) / (jx + 1))
        );
    }

    /// <summary>
    /// The worst state's error, after the offset and factor that no reading shows, and the conjugate if that is nearer.
    /// </summary>
    public static (double Degrees, double Db) WorstError(StateTable measured, StateTable truth)
    {
        var target = truth.Values.ToArray();
        var own = measured.Values.ToArray();
        var nearest = new[] { own, Array.ConvertAll(own, Complex.Conjugate) }
            .Select(Matched)
            .MinBy(states => states.Zip(target, (a, b) => (a - b).Power()).Sum());
        var ratios = nearest.Zip(target, Complex.Divide).ToArray();
        return (
            ratios.Max(ratio => Math.Abs(double.RadiansToDegrees(ratio.Phase))),
            ratios.Max(ratio => Math.Abs(Decibels.FromPower(ratio.Power())))
        );

        Complex[] Matched(Complex[] states)
        {
            var centred = Array.ConvertAll(states, state => state - Mean(states));
            var factor =
                Mean(centred.Zip(target, (a, b) => Complex.Conjugate(a) * b)) / centred.Average(a => a.Power());
            return Array.ConvertAll(centred, state => Mean(target) + factor * state);
        }

        Complex Mean(IEnumerable<Complex> values) => values.Aggregate(Complex.Add) / target.Length;
    }

    /// <summary>A channel of <see cref="HiddenChannels.Mixed"/>, on a board with these states.</summary>
    /// <param name="directDb">The direct path, above what a random pattern reflects.</param>
    public static Hidden Hide(int number, StateTable truth, double directDb, RayTraced? factory = null)
    {
        var (channel, surface) = HiddenChannels.Mixed(number, factory);
        return new Hidden(channel, surface with { Table = truth }).WithDirect(directDb);
    }

    private static StateTable Reordered(int bits, Func<int, int> idealStateOf)
    {
        var ideal = StateTable.Ideal(bits);
        return new(Enumerable.Range(0, ideal.Count).Select(state => ideal[idealStateOf(state)]));
    }
}
