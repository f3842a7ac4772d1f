using IrsController.Beamforming;
using IrsController.Learning.Estimation.Waves;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>
/// The patterns to read while nothing is known of the channel. Random ones show every wave alike, but a strong direct
/// path drowns them. Stripes of whole columns are beams to the left and right, which still move the level.
/// </summary>
internal static class FirstPatterns
{
    /// <summary>Fewer random patterns would too often read alike by chance.</summary>
    private const int FewestRandom = 4;

    /// <summary>Their levels scatter by 5 dB beside a weak direct path, and by this beside one of 9 dB.</summary>
    private const double DrownedSpreadDb = 2;

    /// <summary>The golden section. Steps of this share leave no wide gap in a range, however many are taken.</summary>
    private const double GoldenShare = 0.618034;

    /// <summary>Stripes tell columns apart only. So many for each column have shown all that they can.</summary>
    private const int StripesPerColumn = 2;

    /// <summary>
    /// Random patterns for as long as they move some receiver's level, and then those of <see cref="Of"/>. Each is to
    /// be sampled before the next is asked for.
    /// </summary>
    public static IEnumerable<byte[]> For(TrainingRun run)
    {
        var first = run.Samples.Count;
        return RandomPatterns(run.Surface, run.Random)
            .TakeWhile(_ => !AreDrowned())
            .Concat(Of(run.Surface, run.Random));

        bool AreDrowned() =>
            run.Samples.Count - first >= FewestRandom
            && Enumerable.Range(0, run.Receivers.Count).All(receiver => SpreadDb(receiver) < DrownedSpreadDb);

        double SpreadDb(int receiver) =>
            run.Samples.Skip(first).Select(sample => sample.Reading.Part(receiver).LevelDb).StandardDeviation();
    }

    /// <summary>Patterns whose levels differ widely under any direct path: stripes, then random ones.</summary>
    /// <returns>An endless sequence, with one state per control.</returns>
    public static IEnumerable<byte[]> Of(SurfaceModel surface, Random random) =>
        Stripes(surface, random).Concat(RandomPatterns(surface, random));

    private static IEnumerable<byte[]> RandomPatterns(SurfaceModel surface, Random random)
    {
        while (true)
        {
            yield return surface.Table.RandomPattern(surface.Map.Controls, random);
        }
    }

    /// <summary>Of two opposite states, with periods from the whole width down to two columns.</summary>
    private static IEnumerable<byte[]> Stripes(SurfaceModel surface, Random random)
    {
        var grid = new ControlGrid(surface);
        var share = random.NextDouble();
        for (var i = 0; i < StripesPerColumn * (grid.Columns - 1); i++)
        {
            share = (share + GoldenShare) % 1;
            var radPerColumn = Math.PI * share;
            var startRad = Math.Tau * random.NextDouble();
            var direction = random.NextPhasor();
            var states = Enumerable
                .Range(0, grid.Columns)
                .Select(column => surface.Table.Toward(direction * Math.Cos(startRad + radPerColumn * column)))
                .ToArray();
            yield return [.. grid.ColumnOf.Select(column => states[column])];
        }
    }
}
