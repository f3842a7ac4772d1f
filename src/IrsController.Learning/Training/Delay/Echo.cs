using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The cheap check: show the strongest pattern so far, the weakest, and the strongest again. If their readings come
/// back, the instrument is fresh. One that lags had filed those readings under other patterns.
/// </summary>
internal static class Echo
{
    public const int Readings = 3;

    /// <summary>
    /// Of the amplitudes' contrast. Noise of 0.5 dB keeps within it, and a pattern chosen by chance, or an average of
    /// both, does not.
    /// </summary>
    private const double ToleranceShare = 0.25;

    /// <summary>The extremes may be outliers. Each try puts one right.</summary>
    private const int MostTries = 5;

    /// <param name="measure">Takes a reading, which joins the history.</param>
    /// <param name="mostReadings">What it may take.</param>
    public static bool ComesBack(LevelHistory history, Action<byte[]> measure, int mostReadings)
    {
        for (var tries = 0; tries < MostTries && mostReadings >= Readings && history.ContrastDb > 0; tries++)
        {
            var strong = history.Strongest;
            var weak = history.Weakest;
            var tolerance = ToleranceShare * (Amplitude(strong) - Amplitude(weak));
            if (Returns(strong, tolerance) is { } again && Returns(weak, tolerance) is not null)
            {
                again.IsSuperseded = true;
                if (Returns(strong, tolerance) is not null)
                {
                    return true;
                }
            }

            if (!history.HasPlainContrast)
            {
                break;
            }
        }

        return false;

        LevelEntry? Returns(LevelEntry before, double tolerance)
        {
            mostReadings--;
            measure(before.States);
            before.IsSuperseded = true;
            return Math.Abs(Amplitude(history.Latest) - Amplitude(before)) <= tolerance ? history.Latest : null;
        }
    }

    private static double Amplitude(LevelEntry entry) => Decibels.ToAmplitude(entry.LevelDb);
}
