using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Formats.Channels;

namespace IrsController.Solving;

/// <summary>Whom "solve" serves and with which solver, from its flags and from what the channel file says.</summary>
internal static class Aim
{
    /// <summary>The file's receivers keep their names unless --receivers parts the antennas otherwise.</summary>
    public static ReceiverSet? Receivers(Estimate estimate, string? split, string? weights)
    {
        int[] stored = [.. estimate.Receivers.Select(receiver => receiver.Antennas)];
        var set =
            split is null && stored.Length > 0
                ? ReceiverSet.Parse(string.Join(',', stored), weights, "the channel file")
                : ReceiverSet.Parse(split, weights);
        set?.CheckFits(estimate.Channel.Shape);
        return set is not null && set.All.Select(receiver => receiver.RxAntennas).SequenceEqual(stored)
            ? new(
                set.All.Zip(estimate.Receivers, (receiver, named) => receiver with { Name = named.Name }),
                "--receivers"
            )
            : set;
    }

    /// <summary>Takes Refined where the default solver cannot serve, and notes what it assumed.</summary>
    public static SolverSettings Settle(
        SolverSettings settings,
        ReceiverSet? receivers,
        bool solverWasNamed,
        List<string> notes
    )
    {
        if (settings.Objective == Objective.MaxMin && receivers is null)
        {
            notes.Add("Warning: MaxMin took all antennas as one receiver. Divide them with --receivers, such as 1,1.");
        }

        try
        {
            SolverFactory.CheckObjective(settings, receivers);
            return settings;
        }
        catch (InputException) when (!solverWasNamed)
        {
            notes.Add($"Took the solver Refined, since {settings.Algorithm} cannot take this objective.");
            return settings with { Algorithm = Algorithm.Refined };
        }
    }
}
