using IrsController.Benches;

namespace IrsController.Benchmarks.Learning;

/// <summary>
/// What most labs' own scripts do: flip some elements of a one-bit surface, and keep what reads better.
/// </summary>
internal static class Flipping
{
    public static int[][] Singles(int side) =>
        [.. Enumerable.Range(0, side * side).Select(element => (int[])[element])];

    public static int[][] RowsAndColumns(int side) =>
        [
            .. Enumerable
                .Range(0, side)
                .Select(column => Enumerable.Range(0, side).Select(row => row * side + column).ToArray()),
            .. Enumerable.Range(0, side).Select(row => Enumerable.Range(row * side, side).ToArray()),
        ];

    /// <summary>Goes through the flips again and again, from all zeros.</summary>
    public static byte[] Run(SimulatedBench bench, int elements, int[][] flips, int readings)
    {
        var best = new byte[elements];
        var bestDb = bench.Measure(best).LevelDb;
        for (var step = 0; step < readings - 1; step++)
        {
            var trial = best.ToArray();
            Array.ForEach(flips[step % flips.Length], element => trial[element] ^= 1);
            var levelDb = bench.Measure(trial).LevelDb;
            if (levelDb > bestDb)
            {
                best = trial;
                bestDb = levelDb;
            }
        }

        return best;
    }
}
