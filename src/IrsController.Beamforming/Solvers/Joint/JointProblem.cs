using IrsController.Beamforming.Objectives;

namespace IrsController.Beamforming.Solvers.Joint;

/// <summary>One receiver's link. Links share their elements, but may differ in shape and in noise.</summary>
public sealed record JointLink(Channel Channel, double Weight, double SnrDb)
{
    /// <summary>Values the link by its norm alone, as if all its power were in one stream.</summary>
    public bool AsOneStream { get; init; }

    public int Streams => AsOneStream ? 1 : Math.Min(Channel.Shape.RxAntennas, Channel.Shape.TxAntennas);
}

/// <summary>
/// Links under one objective. A link's value is its rate in nats, or its power where that is minimised.
/// </summary>
public sealed class JointProblem
{
    public JointProblem(Objective objective, IReadOnlyList<JointLink> links, PowerAllocation allocation)
    {
        Objective = objective;
        Allocation = allocation;
        var largest = links.Max(link => Math.Abs(link.Weight));
        Links = objective switch
        {
            Objective.Minimise => [.. links.Select(link => link with { Weight = -1 })],
            Objective.MaxMin => [.. links.Select(link => link with { Weight = 1 })],
            _ =>
            [
                .. links.Where(link => link.Weight != 0).Select(link => link with { Weight = link.Weight / largest }),
            ],
        };
    }

    public Objective Objective { get; }

    public PowerAllocation Allocation { get; }

    /// <summary>Those that count, each with a weight from -1 to 1 whose sign says which way it is to go.</summary>
    public JointLink[] Links { get; }

    public int Elements => Links[0].Channel.Elements;

    /// <summary>The length of all the links' responses, end to end.</summary>
    public int ResponseLength => Links.Sum(link => link.Channel.Shape.Length);

    /// <summary>
    /// The problem with each suppressed link of several streams valued by its norm, which leads a search into its null
    /// where the determinant gives no hint. Null if there is no such link.
    /// </summary>
    public JointProblem? WithSuppressedNorms()
    {
        var links = Array.ConvertAll(Links, link =>
            Objective == Objective.Maximise && link.Weight < 0 && link.Streams > 1 && IsSmall(link.Channel)
                ? link with
                {
                    AsOneStream = true,
                    Weight = link.Weight * link.Streams,
                }
                : link
        );
        return links.Any(link => link.AsOneStream) ? new(Objective, links, Allocation) : null;

        // Its paths are multiplied out, for which no memory has been set aside.
        static bool IsSmall(Channel channel) => (long)channel.Elements * channel.Shape.Length <= 1 << 18;
    }

    /// <summary>Higher is better.</summary>
    /// <param name="values">Of each link, averaged over its subcarriers.</param>
    public double Merit(ReadOnlySpan<double> values)
    {
        var merit = Objective == Objective.MaxMin ? double.PositiveInfinity : 0;
        for (var i = 0; i < values.Length; i++)
        {
            merit = Objective == Objective.MaxMin ? Math.Min(merit, values[i]) : merit + Links[i].Weight * values[i];
        }

        return merit;
    }
}
