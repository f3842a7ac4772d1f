using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;

namespace IrsController.Learning.Training;

/// <param name="PredictedDb">What the model expected of its proposal.</param>
/// <param name="ProposedDb">What that proposal measured.</param>
/// <param name="MeasuredDb">What <paramref name="States"/> measured: the proposal, or a pattern that beat it.</param>
public sealed record TrainingResult(
    byte[] States,
    string Method,
    Algorithm? Algorithm,
    int Readings,
    int Controls,
    double? PredictedDb,
    double ProposedDb,
    double EarlierDb,
    double MeasuredDb,
    double? SpectralEfficiency,
    double? HeldOutErrorDb,
    bool KeptEarlier,
    IReadOnlyList<TrainingNote> Notes
)
{
    /// <summary>
    /// What was learnt, per element, for <see cref="LearntStates"/> or else the surface's own table. Null where no
    /// channel explains the readings.
    /// </summary>
    public Channel? Channel { get; init; }

    /// <summary>For each receiver, the power that its levels have beside its channel's.</summary>
    public IReadOnlyList<double>? Floors { get; init; }

    /// <summary>
    /// What the readings show the states to do, aligned to the table in force, whether they agree with it or not. Null
    /// at 1 bit, and where the readings cannot tell.
    /// </summary>
    public StateTable? MeasuredStates { get; init; }

    /// <summary>
    /// The table that the training went by, or null if that is the one in force. It is <see cref="MeasuredStates"/>,
    /// unless it is too rough to count as that.
    /// </summary>
    public StateTable? LearntStates { get; init; }

    /// <summary>The readings showed only noise, as with the transmitter off.</summary>
    public bool IsFruitless { get; init; }

    /// <summary>How far below the best pattern the training expects to be. Null where it cannot know.</summary>
    public double? ExpectedShortfallDb { get; init; }

    /// <summary>Elements that seem dead. Null unless the readings resolve single elements.</summary>
    public IReadOnlyList<int>? SuspectElements { get; init; }

    /// <summary>With several receivers, what each measured under <see cref="States"/>, in their order.</summary>
    public IReadOnlyList<ReceiverResult>? Receivers { get; init; }

    /// <summary>The receivers' results; for a sounder that names none, its own as the only one.</summary>
    public IReadOnlyList<ReceiverResult> Parts() => Receivers ?? [new("", MeasuredDb, SpectralEfficiency, Channel)];

    /// <summary>The surface with the table that the channels go with.</summary>
    public SurfaceModel AsLearnt(SurfaceModel surface) => surface with { Table = LearntStates ?? surface.Table };

    /// <summary>How many dB worse a reading is than what the training measured.</summary>
    public double WorseDb(Goal goal, Reading now)
    {
        Standing[] standings = [.. now.Parts().Select(goal.StandingOf)];
        return goal.WorseDb(Standings(goal, standings), standings);
    }

    /// <summary>What the training measured, with the weights and streams that the receivers have now.</summary>
    public Standing[] Standings(Goal goal, Standing[] now) =>
        [
            .. Parts()
                .Zip(now, (result, standing) =>
                    standing with
                    {
                        LevelDb = result.MeasuredDb,
                        Rate = result.SpectralEfficiency ?? goal.RateOfPower(result.MeasuredDb),
                    }
                ),
        ];
}

/// <param name="Channel">What was learnt of this receiver's link.</param>
public sealed record ReceiverResult(string Name, double MeasuredDb, double? SpectralEfficiency, Channel? Channel);
