using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.Beamforming.Objectives;

namespace IrsController.Beamforming.Solvers;

public enum Algorithm
{
    Iterative,
    Refined,
    Direct,
    Sdr,
    Admm,
    Ao,
    Random,
}

public sealed record SolverSettings
{
    [Description("How the pattern is chosen.")]
    public Algorithm Algorithm { get; init; } = Algorithm.Iterative;

    [Description("Whether to raise the link, cancel it, or raise the weakest receiver.")]
    public Objective Objective { get; init; } = Objective.Maximise;

    [Description("The iterative solver's most passes over the elements."), Range(1, 10_000)]
    public int MaxSweeps { get; init; } = 5;

    [Description("Start from the last pattern instead of state 0.")]
    public bool WarmStart { get; init; }

    [Description("How the precoder splits the transmit power between streams.")]
    public PowerAllocation PowerAllocation { get; init; } = PowerAllocation.Equal;

    [Description("How long Refined searches, as a multiple of its default."), Range(0.0, 1000.0)]
    public double Effort { get; init; } = 1;

    [Description("After this long, the daemon's search ends with its best pattern so far."), Range(1, 600_000)]
    public int DeadlineMs { get; init; } = 1000;

    [Description("Seeds the solvers that draw random numbers.")]
    public int Seed { get; init; } = 1;

    public Goal GoalFor(LinkSettings link) => new(Objective, link.SnrDb, PowerAllocation, link.NoisePowerDbm);
}
