using IrsController.Beamforming;
using IrsController.Control.Modes;
using IrsController.IO;

namespace IrsController.Control.Playing;

/// <summary>Patterns to be shown in turn.</summary>
/// <param name="Model">What the patterns were made for.</param>
/// <param name="Loops">0 plays until it is stopped.</param>
public sealed record Playlist(SurfaceModel Model, IReadOnlyList<byte[]> Patterns, double PeriodMs, int Loops)
{
    public const double ShortestPeriodMs = 0.1;
    public const double LongestPeriodMs = 3_600_000;
    public const int MaxPatterns = 1_000_000;

    private const int Trials = 8;
    private const int FewestTrials = 2;
    private static readonly TimeSpan TrialTime = TimeSpan.FromSeconds(1);

    public long? Steps => Loops == 0 ? null : (long)Loops * Patterns.Count;

    public void RequireTimeFor(TimeSpan update, string finding)
    {
        if (update.TotalMilliseconds > PeriodMs)
        {
            throw new InputException(
                $"A period of {PeriodMs} ms is too short: one update {finding} "
                    + $"{Math.Ceiling(update.TotalMilliseconds * 100) / 100} ms. Use a longer period, or a faster line."
            );
        }
    }

    /// <summary>
    /// Times the boards by giving them the pattern that they hold. A driver knows its bytes, but not what a USB bridge,
    /// a network or a script adds.
    /// </summary>
    /// <returns>The quickest update.</returns>
    internal TimeSpan TryOut(LoopContext loop)
    {
        var keeper = loop.Keeper;
        keeper.VerifyIfOlderThan(TimeSpan.Zero, loop.Cancellation);
        keeper.RestoreIfDue(loop.Cancellation);
        var quickest = TimeSpan.MaxValue;
        var began = loop.Time.GetTimestamp();
        for (var trial = 0; !HasSeenEnough(trial); trial++)
        {
            var sent = loop.Time.GetTimestamp();
            if (keeper.Intended is not { } states || !keeper.TryShow(states, loop.Cancellation))
            {
                throw new DeviceException(
                    $"Nothing was played. {loop.Equipment.SurfaceOutage.Fault ?? "The boards are being connected."}"
                );
            }

            quickest = TimeSpan.FromTicks(Math.Min(quickest.Ticks, loop.Time.GetElapsedTime(sent).Ticks));
        }

        RequireTimeFor(quickest, "took at best");
        return quickest;

        // A moment in which the machine is busy must not get a period refused.
        bool HasSeenEnough(int trials) =>
            (trials >= Trials && quickest.TotalMilliseconds <= PeriodMs)
            || (trials >= FewestTrials && loop.Time.GetElapsedTime(began) > TrialTime);
    }
}
