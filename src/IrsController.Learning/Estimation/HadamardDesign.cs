using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Estimation;

/// <summary>
/// Orthogonal training patterns made of the two states furthest apart, and the least-squares channel from their
/// responses.
/// </summary>
internal sealed class HadamardDesign
{
    private readonly StateTable table;
    private readonly (byte Plus, byte Minus)[] pairs;

    public HadamardDesign(int controls, StateTable table, Random random)
    {
        this.table = table;
        var states = Enumerable.Range(0, table.Count).Select(state => (byte)state).ToArray();
        var (a, b) = states
            .SelectMany(_ => states, (a, b) => (a, b))
            .MaxBy(pair => Math.Round((table[pair.a] - table[pair.b]).Power(), 12));
        if (table[a] == table[b])
        {
            throw new InputException(
                "Every state of Surface:Calibration reflects alike, so there is nothing to train. Check the table."
            );
        }

        // Swapping the pair at random keeps the patterns orthogonal, and keeps them from acting as a mirror and
        // saturating the receiver.
        pairs = [.. Enumerable.Range(0, controls).Select(_ => random.Next(2) == 0 ? (a, b) : (b, a))];
        Count = PatternsFor(controls);
    }

    public int Count { get; }

    /// <summary>The direct path takes a column too.</summary>
    public static int PatternsFor(int controls) => (int)BitOperations.RoundUpToPowerOf2((uint)controls + 1);

    public byte[] Pattern(int index) =>
        [
            .. pairs.Select(
                (pair, m) => BitOperations.PopCount((uint)(index & (m + 1))) % 2 == 0 ? pair.Plus : pair.Minus
            ),
        ];

    /// <param name="responses">One per pattern, in order. They are overwritten.</param>
    public Channel Estimate(Complex[][] responses, LinkShape shape)
    {
        Transform(responses);
        var direct = responses[0].Select(value => value / Count).ToArray();
        var cascaded = new Complex[pairs.Length * shape.Length];
        for (var m = 0; m < pairs.Length; m++)
        {
            var plus = table[pairs[m].Plus];
            var minus = table[pairs[m].Minus];
            var path = cascaded.AsSpan(m * shape.Length, shape.Length);
            ComplexVectors.AddScaled(responses[m + 1], 2 / (Count * (plus - minus)), path);
            ComplexVectors.AddScaled(path, -(plus + minus) / 2, direct);
        }

        return Channel.FromCascade(pairs.Length, shape, direct, cascaded);
    }

    /// <summary>The fast Walsh-Hadamard transform across patterns.</summary>
    private static void Transform(Complex[][] rows)
    {
        for (var bit = 1; bit < rows.Length; bit *= 2)
        {
            foreach (var t in Enumerable.Range(0, rows.Length).Where(t => (t & bit) == 0))
            {
                var low = rows[t];
                var high = rows[t + bit];
                for (var i = 0; i < low.Length; i++)
                {
                    (low[i], high[i]) = (low[i] + high[i], low[i] - high[i]);
                }
            }
        }
    }
}
