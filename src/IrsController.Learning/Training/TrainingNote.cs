using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;

namespace IrsController.Learning.Training;

/// <summary>Something that the readings showed besides the channel. Whoever reports it chooses the words.</summary>
public abstract record TrainingNote
{
    /// <summary>The receiver whose readings showed it; empty if it is about all, or there is only one.</summary>
    public string Receiver { get; init; } = "";

    /// <summary>The patterns change the readings by no more than their noise.</summary>
    public sealed record NoEffect : TrainingNote;

    public sealed record Outliers(int Count, int Readings) : TrainingNote;

    public sealed record Floor(double LevelDbm) : TrainingNote;

    public sealed record GainDrift(double Db) : TrainingNote;

    public sealed record PhaseDrift(double Rad) : TrainingNote;

    /// <param name="MoreCanBeFitted">A larger budget would help.</param>
    public sealed record OutOfReadings(double? ShortfallDb, bool MoreCanBeFitted) : TrainingNote;

    /// <summary>The readings ran out, and no channel predicts them, so more of the same would not help.</summary>
    public sealed record Unexplained : TrainingNote;

    /// <param name="MissDb">How far the model's best pattern measured above its prediction.</param>
    /// <param name="Climbed">The training went on with samples near its best pattern alone.</param>
    public sealed record ModelDoesNotFit(double MissDb, bool Climbed) : TrainingNote;

    /// <param name="Share">The RMS change of what does not switch, as a share of its amplitude.</param>
    public sealed record DirectPathWanders(double Share) : TrainingNote;

    /// <summary>The readings contradict the state table in force, and the training went by the one it learnt.</summary>
    /// <param name="CostDb">What the best pattern loses if it is chosen by the table in force.</param>
    public sealed record StatesDiffer(StateTable Learnt, double CostDb) : TrainingNote;

    /// <summary>Too few readings were allowed to resolve each control, so neighbours were switched together.</summary>
    public sealed record Grouped(int Controls, int Groups, int ReadingsForEach) : TrainingNote;

    /// <summary>The earlier pattern, or else a training pattern, measured better than the proposal.</summary>
    public sealed record RivalWon(bool WasEarlier) : TrainingNote;

    public sealed record SuspectElements(IReadOnlyList<int> Elements) : TrainingNote;

    /// <summary>The learnt channel is plainly simpler if the boards are wired in this order.</summary>
    public sealed record OtherWiring(string Order, double CostDb) : TrainingNote;

    public sealed record WeightsIgnored(Objective Objective) : TrainingNote;

    /// <summary>After so many readings the first patterns read differently, and a short training took over.</summary>
    public sealed record Moved(int Readings) : TrainingNote;

    public sealed record NullUnchanged : TrainingNote;

    public sealed record NullRestored(double LostDb, double RegainedDb) : TrainingNote;
}
