using IrsController.Learning.Training;

namespace IrsController.Learning.Following;

/// <summary>Tells a lost beam from the slow changes of level that movement brings.</summary>
public sealed class LossWatch(TrainingSettings settings)
{
    /// <summary>The usual level is a running mean over this many readings, which spans several fades.</summary>
    private const double MemoryReadings = 150;

    /// <summary>Fading and wide probes make short dips, which cost less than a training would.</summary>
    private const int DipReadingsFactor = 6;

    private double usualDb;
    private int poorReadings;
    private int badReadings;

    /// <summary>The latest reading is far below the usual level.</summary>
    public bool IsDown => badReadings > 0;

    /// <param name="worseDb">How much worse a reading is than what training measured.</param>
    public bool IsLost(double worseDb)
    {
        var dropDb = worseDb - usualDb;
        usualDb += Math.Clamp(dropDb, -settings.RetrainDropDb, settings.RetrainDropDb) / MemoryReadings;
        poorReadings = dropDb >= settings.RetrainDropDb ? poorReadings + 1 : 0;
        badReadings = dropDb >= 2 * settings.RetrainDropDb ? badReadings + 1 : 0;
        return poorReadings >= DipReadingsFactor * settings.RetrainDropReadings
            || badReadings >= 2 * settings.RetrainDropReadings
            || usualDb >= 2 * settings.RetrainDropDb;
    }
}
