using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// When readings that a client asks for, as in a sweep, look at the delay. No fit would show a wrong verdict there, so
/// it rests on a step and never on an echo.
/// </summary>
public sealed class RequestDelayCheck(InstrumentDelay delay, int seed)
{
    // Random patterns until two differ plainly, at first without waiting.
    private const int FewestPatterns = 4;
    private const int QuickPatterns = 12;
    private const int MostStepReadings = 64;

    /// <summary>While it is unsure, it looks again after this many requests, and then at each doubling.</summary>
    private const int FirstLookAgain = 32;

    private int? checkedAt;
    private int requests;
    private int nextLook = FirstLookAgain;

    /// <summary>A training's check may have been cut short, or have ended unsure, so only one that passed counts.</summary>
    public bool IsDue => delay.IsOpen && checkedAt != delay.Checks;

    /// <summary>Checks with patterns of its own, and checks each finding again.</summary>
    public void Run(IRawBench bench)
    {
        delay.Reopen();
        var random = new Random(seed);
        do
        {
            ShowPatterns(bench, FirstPatterns.Of(delay.Surface, random).Select(each => delay.Surface.Map.Expand(each)));
        } while (delay.Receivers.Any(each => Finds(each, bench)));

        checkedAt = delay.Checks;
    }

    /// <summary>Looks again, if it is unsure and the reading just noted gives more to go by.</summary>
    /// <returns>Whether it found a delay, which puts that reading and those before it in doubt.</returns>
    public bool LookAgain(IRawBench bench)
    {
        if (!delay.IsOpen)
        {
            return false;
        }

        var isDue = ++requests >= nextLook;
        nextLook *= isDue ? 2 : 1;
        var found = delay
            .Receivers.Where(each => each.IsOpen && (isDue || HasNews(each)))
            .Any(each => Finds(each, bench));
        if (found)
        {
            Run(bench);
        }

        return found;
    }

    private static bool HasNews(ReceiverDelay receiver) =>
        receiver.History is var history
        && (history.Latest == history.Strongest || history.Latest == history.Weakest)
        && receiver.Strays.Contains(history.Latest);

    /// <summary>One strong pattern in a sweep may be all that there is to go by.</summary>
    private bool Finds(ReceiverDelay receiver, IRawBench bench) =>
        delay.Examine(receiver, bench, MostStepReadings, each =>
            each.IsMoved || each.History.IsSluggish || each.Strays.Any()
        );

    private void ShowPatterns(IRawBench bench, IEnumerable<byte[]> patterns)
    {
        try
        {
            foreach (var (shown, states) in patterns.Take(QuickPatterns + InstrumentDelay.PacedReadings).Index())
            {
                if (shown >= FewestPatterns && delay.Receivers.All(each => each.History.HasPlainContrast))
                {
                    return;
                }

                if (shown == QuickPatterns)
                {
                    delay.SpreadNextReadings();
                }

                var (wait, discards) = delay.Settling;
                delay.Note(states, bench.Hold(states, wait, discards + 1)[^1]);
            }
        }
        finally
        {
            delay.StopSpreading();
        }
    }
}
