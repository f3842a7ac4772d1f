using System.Text.Json.Serialization;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Status;

/// <summary>What the daemon has found of the instrument's delay, and what it does about it.</summary>
/// <param name="State">With several receivers, that of the one of which least is known.</param>
/// <param name="SettleMs">The wait before a reading, Training:SettleMs included.</param>
/// <param name="StaleReadings">The readings that are discarded after that wait.</param>
public sealed record DelayReport(DelayState State, double SettleMs, int StaleReadings)
{
    /// <summary>Of one receiver's report.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull), JsonPropertyOrder(-1)]
    public string? Name { get; init; }

    /// <summary>What each would need alone.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<DelayReport>? Receivers { get; init; }

    public string Summary =>
        State switch
        {
            DelayState.Unchecked => "The instrument's delay has not been checked yet.",
            DelayState.Unsure =>
                $"It is not known whether the readings{Of(DelayState.Unsure)} lag behind the patterns: "
                    + "no two patterns have differed enough to tell.",
            DelayState.Fresh => "The readings do not lag behind the patterns.",
            _ => $"The readings{Of(DelayState.Late)} lag behind the patterns, so the daemon {Remedy} before each one.",
        };

    private string Remedy =>
        string.Join(
            " and ",
            new[]
            {
                SettleMs > 0 ? $"waits {SettleMs:F0} ms" : null,
                StaleReadings > 0 ? $"discards {StaleReadings} reading{(StaleReadings == 1 ? "" : "s")}" : null,
            }.OfType<string>()
        );

    /// <param name="leastWaitMs">Training:SettleMs.</param>
    public static DelayReport Of(DelayCheck? delay, int leastWaitMs)
    {
        var findings = delay?.Findings ?? [];
        DelayState[] leastKnownFirst = [DelayState.Unchecked, DelayState.Unsure, DelayState.Late, DelayState.Fresh];
        var state = leastKnownFirst.FirstOrDefault(each => findings.Any(finding => finding.State == each));
        return Report(state, delay?.Found ?? default) with
        {
            Receivers = findings is [{ Receiver: not "" }, ..]
                ? [.. findings.Select(each => Report(each.State, each.Settling) with { Name = each.Receiver })]
                : null,
        };

        DelayReport Report(DelayState own, Settling settling) =>
            new(own, leastWaitMs + settling.Wait.TotalMilliseconds, settling.Discards);
    }

    /// <summary>Whether it allows for a delay that an earlier report did not, so that the unproven readings of then are in doubt.</summary>
    public bool Overturns(DelayReport? earlier) =>
        earlier is not null
        && (State == DelayState.Late || Receivers?.Any(each => each.State == DelayState.Late) == true)
        && (SettleMs > earlier.SettleMs || StaleReadings > earlier.StaleReadings);

    private string Of(DelayState state) =>
        Receivers is null
            ? ""
            : $" of {string.Join(", ", Receivers.Where(each => each.State == state).Select(each => each.Name))}";
}
