using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Learning.Training;

namespace IrsController.Learning.Following;

/// <summary>
/// Keeps a trained beam on moving receivers. Each probe is the best pattern for a turn a little to one side of the
/// estimate, and then the other; the less certain the estimate, the further.
/// </summary>
public sealed class Follower
{
    // A probe's turn, as a share of the estimate's deviation and within these radians. Wider probes see more, and cost
    // the link more: the "following" benchmark allows them 0.3 dB in a still room.
    private const double ProbePerSpread = 0.6;
    private const double LeastSlopeProbe = 0.08;
    private const double LeastCurveProbe = 0.04;
    private const double LeastConstantProbe = 0.15;
    private const double WidestProbe = 0.3;

    /// <summary>
    /// Under MaxMin, a receiver loses this share of its weight for each dB that it is above the weakest.
    /// </summary>
    private const double BalancePerDb = 0.02;
    private const double MostImbalanceDb = 10;
    private const int FirstBalancingRounds = 100;

    /// <summary>A receiver that is strong by itself keeps this weight, so that it can regain more.</summary>
    private const double LeastWeight = 0.02;

    private readonly SurfaceModel surface;
    private readonly TrainingResult trained;
    private readonly Goal goal;
    private readonly Random random;
    private readonly Target[] targets;
    private double[][]? mirrored;

    private Follower(SurfaceModel surface, TrainingResult trained, Goal goal, IReadOnlyList<double> weights, int seed)
    {
        this.surface = surface;
        this.trained = trained;
        this.goal = goal;
        random = new(seed);
        var shapes = new PanelShapes(surface);
        targets = [.. trained.Parts().Zip(weights, TargetOf)];
        for (var round = 0; round < FirstBalancingRounds && Balances; round++)
        {
            Balance();
        }

        Target TargetOf(ReceiverResult part, double weight)
        {
            var channel = new MovingChannel(part.Channel!, trained.States, shapes, surface.Table);
            var snrOffsetDb = part.SpectralEfficiency is null ? -goal.NoisePowerDbm : goal.SnrDb;
            return new(channel, new(channel, shapes), snrOffsetDb)
            {
                Weight = goal.Objective == Objective.MaxMin ? 1 : weight,
            };
        }
    }

    private bool Balances => goal.Objective == Objective.MaxMin && targets.Length > 1;

    /// <summary>
    /// Null without a learnt channel, and where a receiver is suppressed: any probe would fill its null.
    /// </summary>
    public static Follower? For(
        SurfaceModel surface,
        TrainingResult trained,
        Goal goal,
        IReadOnlyList<double> weights,
        int seed
    ) =>
        weights.All(weight => goal.Direction(weight) >= 0) && trained.Parts().All(part => part.Channel is not null)
            ? new(trained.AsLearnt(surface), trained, goal, weights, seed)
            : null;

    /// <summary>The best pattern as far as is known.</summary>
    public byte[] Aim() => PatternFor(Array.ConvertAll(targets, target => target.Tracker.Turn));

    public byte[] NextProbe()
    {
        var offsets = mirrored ?? Array.ConvertAll(targets, target => DrawOffset(target.Tracker));
        mirrored = mirrored is null
            ? Array.ConvertAll(offsets, offset => Array.ConvertAll(offset, value => -value))
            : null;
        return PatternFor([
            .. targets.Zip(offsets, (target, offset) => target.Tracker.Turn.Zip(offset, (a, b) => a + b).ToArray()),
        ]);
    }

    /// <summary>Takes in a reading under any pattern.</summary>
    public void Observe(byte[] states, Reading reading)
    {
        foreach (var (target, part) in targets.Zip(reading.Parts()))
        {
            target.Tracker.Observe(states, part.Reading.LevelDb);
        }

        if (Balances)
        {
            Balance();
        }
    }

    /// <summary>
    /// The training's result as it stands after the movement so far, with the levels that it measured then.
    /// </summary>
    public TrainingResult Revised(byte[] states)
    {
        var channels = Array.ConvertAll(targets, target => target.Channel.After(target.Tracker.Turn));
        return trained.Receivers is { } receivers
            ? trained with
            {
                States = states,
                Receivers = [.. receivers.Zip(channels, (each, channel) => each with { Channel = channel })],
            }
            : trained with
            {
                States = states,
                Channel = channels[0],
            };
    }

    private double[] DrawOffset(BeamTracker tracker)
    {
        double[] least = [LeastConstantProbe, LeastSlopeProbe, LeastSlopeProbe, LeastCurveProbe, LeastCurveProbe];
        return
        [
            .. least.Select(
                (floor, shape) =>
                    (2 * random.Next(2) - 1) * Math.Clamp(ProbePerSpread * tracker.SpreadOf(shape), floor, WidestProbe)
            ),
        ];
    }

    private byte[] PatternFor(double[][] turns)
    {
        var sensitivities = new Complex[surface.Map.Controls];
        for (var m = 0; m < surface.Elements; m++)
        {
            for (var each = 0; each < targets.Length && surface.Map.ControlOf(m) is { } control; each++)
            {
                sensitivities[control] += targets[each].Weight * targets[each].Channel.Sensitivity(m, turns[each]);
            }
        }

        return surface.Map.Expand(
            Array.ConvertAll(sensitivities, sensitivity => surface.Table.Toward(Complex.Conjugate(sensitivity)))
        );
    }

    private void Balance()
    {
        var aim = Aim();
        var snrsDb = Array.ConvertAll(targets, target => target.Tracker.PredictDb(aim) + target.SnrOffsetDb);
        foreach (var (target, snrDb) in targets.Zip(snrsDb))
        {
            target.Weight *= Math.Exp(-BalancePerDb * Math.Min(MostImbalanceDb, snrDb - snrsDb.Min()));
        }

        var most = targets.Max(target => target.Weight);
        Array.ForEach(targets, target => target.Weight = Math.Max(LeastWeight, target.Weight / most));
    }

    private sealed record Target(MovingChannel Channel, BeamTracker Tracker, double SnrOffsetDb)
    {
        public double Weight { get; set; }
    }
}
