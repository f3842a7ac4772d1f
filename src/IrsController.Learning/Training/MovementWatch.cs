using IrsController.Beamforming;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Training;

/// <summary>Reads a training's first patterns again, each time that it has doubled in length.</summary>
/// <param name="lastCheck">After so many readings, too few are left to act on a finding.</param>
internal sealed class MovementWatch(int lastCheck)
{
    /// <summary>Many trainings from responses in a still room are over by then, and pay for no check.</summary>
    private const int FirstCheck = 56;

    /// <summary>Patterns that are read again. The median of five survives two outliers.</summary>
    private const int References = 5;

    /// <summary>A smaller change of their amplitudes, as a share of a typical one, does a training no harm.</summary>
    private const double HarmlessChange = 0.2;

    private int nextCheck = FirstCheck;

    /// <summary>The training in which the levels have changed, if they have.</summary>
    public TrainingRun? Blurred { get; private set; }

    /// <summary>Null unless one receiver is to be followed.</summary>
    public static MovementWatch? For(TrainingJob job) =>
        job is { Settings.Follow: true, Receivers: null, RaisesOneLink: true }
            ? new((job.Settings.Readings ?? int.MaxValue) - 2 * TrainingOnTheMove.Pairs(job) - 2 * References)
            : null;

    /// <param name="left">The readings that the learning may still take.</param>
    public bool Finds(TrainingRun run, int left)
    {
        if (run.Taken < nextCheck || run.Taken > lastCheck || left <= 2 * References)
        {
            return false;
        }

        nextCheck *= 2;
        var references = (
            from sample in run.Samples.Skip(1).Take(References)
            let before = Decibels.ToAmplitude(sample.Reading.LevelDb)
            let now = Amplitude(sample.Pattern)
            select (Before: before, Change: Math.Abs(now - before), Noise: Math.Abs(now - Amplitude(sample.Pattern)))
        ).ToArray();
        var harmless = HarmlessChange * references.Select(each => each.Before).Median();
        var noise = references.Select(each => each.Noise).Median();
        Blurred = references.Select(each => each.Change).Median() > Math.Max(harmless, 2 * noise) ? run : null;
        return Blurred is not null;

        double Amplitude(byte[] pattern) => Decibels.ToAmplitude(run.Measure(run.Surface.Map.Expand(pattern)).LevelDb);
    }
}
