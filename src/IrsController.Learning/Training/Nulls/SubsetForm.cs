using System.Numerics;

namespace IrsController.Learning.Training.Nulls;

/// <summary>
/// A power as a function of which flips are made: x^T G x, where x starts with a 1 for the centre and has a 1 for each
/// flip of the subset. Bit i of a subset stands for flip i.
/// </summary>
internal sealed class SubsetForm(int flips, Func<int, int, double> entry)
{
    private readonly double[] entries =
    [
        .. Enumerable.Range(0, (flips + 1) * (flips + 1)).Select(at => entry(at / (flips + 1), at % (flips + 1))),
    ];

    /// <summary>The places of x that hold a 1.</summary>
    public static int[] Terms(int subset) =>
        [
            0,
            .. Enumerable.Range(1, BitOperations.Log2((uint)subset) + 1).Where(term => (subset >> (term - 1) & 1) == 1),
        ];

    public double Of(int subset)
    {
        var terms = Terms(subset);
        return terms.Sum(i => terms.Sum(j => entries[i * (flips + 1) + j]));
    }

    /// <summary>The power of every subset, each from one with a flip less.</summary>
    public void Tabulate(double[] powers, double[] scratch)
    {
        powers[0] = entries[0];
        for (var flip = 0; flip < flips; flip++)
        {
            // First what this flip adds to each subset of the earlier ones, which is built up in the same way.
            var row = entries.AsSpan((flip + 1) * (flips + 1));
            scratch[0] = row[flip + 1] + 2 * row[0];
            for (var earlier = 0; earlier < flip; earlier++)
            {
                for (var subset = 0; subset < 1 << earlier; subset++)
                {
                    scratch[subset + (1 << earlier)] = scratch[subset] + 2 * row[earlier + 1];
                }
            }

            for (var subset = 0; subset < 1 << flip; subset++)
            {
                powers[subset + (1 << flip)] = powers[subset] + scratch[subset];
            }
        }
    }
}
