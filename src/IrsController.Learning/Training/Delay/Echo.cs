using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The cheap check: show the strongest pattern so far, the weakest, and the strongest twice more. If their readings come
/// back, the instrument is fresh. One that lags had filed those readings under other patterns, and one that averages
/// falls short after a switch and creeps on in the repeat.
/// </summary>
internal static class Echo
{
    public const int Readings = 4;

    /// <summary>
    /// Of the amplitudes' contrast. Noise of 0.5 dB keeps within it, and a pattern chosen by chance, or an average of
    /// both, does not.
    /// </summary>
    private const double ToleranceShare = 0.25;

    // Each try may pass by chance. So there is one more for noise, and further ones only where an extreme was off by as
    // much as an outlier is.
    private const int TriesForNoise = 2;
    private const int MostTries = 5;
    private const double OutlierDb = 9;

    /// <summary>Noise alone makes rounded readings hop between levels this close, and so come back by chance.</summary>
    private const double RoundingQuanta = 2;

    /// <param name="measure">Takes a reading, which joins the history.</param>
    /// <param name="mostReadings">What it may take.</param>
    public static bool ComesBack(LevelHistory history, Action<byte[]> measure, int mostReadings)
    {
        var missDb = 0.0;
        var misses = 0;
        for (
            var tries = 0;
            tries < MostTries && mostReadings >= Readings && history.ContrastDb > RoundingQuanta * history.QuantumDb;
            tries++
        )
        {
            var strong = history.Strongest;
            var weak = history.Weakest;
            var tolerance = ToleranceShare * (Amplitude(strong) - Amplitude(weak));
            if (
                new[] { strong, weak, strong }.All(before => Returns(before, tolerance))
                && Returns(history.Latest, tolerance)
            )
            {
                return true;
            }

            misses += missDb < OutlierDb ? 1 : 0;
            if (!history.HasPlainContrast || misses == TriesForNoise)
            {
                break;
            }
        }

        return false;

        bool Returns(LevelEntry before, double tolerance)
        {
            mostReadings--;
            history.Supersede(before.States);
            measure(before.States);
            missDb = Math.Abs(history.Latest.LevelDb - before.LevelDb);
            return Math.Abs(Amplitude(history.Latest) - Amplitude(before)) <= tolerance;
        }
    }

    private static double Amplitude(LevelEntry entry) => Decibels.ToAmplitude(entry.LevelDb);
}
