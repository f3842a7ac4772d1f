using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Learning.Estimation.States;

namespace IrsController.Learning.Training;

/// <summary>What a method learnt of one receiver, per control.</summary>
/// <param name="NoiseDb">The standard deviation of one reading of the proposal.</param>
internal sealed record LearntChannel(Channel Channel, double NoiseDb);

/// <summary>The pattern that a method takes to be the best, per control, and what it learnt of each receiver.</summary>
/// <param name="PredictedDb">The receivers' summed power under that pattern.</param>
internal sealed record Proposal(string Method, byte[] Pattern, double PredictedDb, LearntChannel[] Channels)
{
    /// <summary>Null for a method that fits no model.</summary>
    public FittedLinks? Links { get; init; }

    /// <summary>Some fit foretells readings better than chance, or there is none to doubt.</summary>
    public bool Predicts => Links?.Fits.Any(fit => fit.Predicts) != false;

    public StateFinding States { get; init; } = StateFinding.None;

    public Algorithm? Algorithm { get; init; }

    /// <summary>How far below the best pattern it is expected to be. Null if the readings cannot say.</summary>
    public double? ShortfallDb { get; init; }

    public IReadOnlyList<TrainingNote> Notes { get; init; } = [];

    /// <summary>A wrong model passes its own errors off as outliers, drift, a floor or people, so those are left out.</summary>
    public IEnumerable<TrainingNote> NotesAfterMiss(double missDb, bool climbed) =>
        [
            new TrainingNote.ModelDoesNotFit(missDb, climbed),
            .. Notes.Where(note => note is TrainingNote.NoEffect or TrainingNote.Unexplained),
            .. Notes.OfType<TrainingNote.OutOfReadings>().Select(note => note with { ShortfallDb = null }),
        ];
}
