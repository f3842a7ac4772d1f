namespace IrsController.Learning.Training.Delay;

/// <summary>
/// When readings that a client asks for, as in a sweep, look at the delay. No fit would show a wrong verdict there, so
/// it rests on a step and never on an echo.
/// </summary>
public sealed class RequestDelayCheck(InstrumentDelay delay, int seed)
{
    // Patterns until two differ plainly, at first without waiting.
    private const int FewestPatterns = 4;
    private const int QuickPatterns = 12;
    private const int MostStepReadings = 64;

    /// <summary>While it is unsure, it looks again after this many requests, and then at each doubling.</summary>
    private const int FirstLookAgain = 32;

    private readonly Random random = new(seed);
    private int? checkedAt;
    private int requests;
    private int nextLook = FirstLookAgain;

    /// <summary>A training's check may have been cut short, or have ended unsure, so only one that passed counts.</summary>
    public bool IsDue => delay.IsOpen && checkedAt != delay.Checks;

    /// <summary>Checks with patterns of its own, and checks each finding again.</summary>
    public void Run(IRawBench bench)
    {
        delay.Reopen();
        while (FindsAtOnce(bench) || (delay.IsOpen && FindsInTime(bench)))
        {
            // The next turn has the new settling.
        }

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
        var found = Finds(bench, each => isDue || HasNews(each));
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
    private static bool IsSuspect(ReceiverDelay receiver) =>
        receiver.History.HasPlainContrast || receiver.History.IsSluggish || receiver.Strays.Any();

    private bool Finds(IRawBench bench, Func<ReceiverDelay, bool> isDue) =>
        delay.Receivers.Any(each =>
            each.IsOpen && isDue(each) && delay.Examine(each, bench, MostStepReadings, IsSuspect)
        );

    private bool FindsAtOnce(IRawBench bench)
    {
        Show(bench, Patterns().Take(QuickPatterns).TakeWhile((_, shown) => shown < FewestPatterns || !HaveContrast()));
        return Finds(bench, _ => true);

        bool HaveContrast() => delay.Receivers.All(each => each.History.HasPlainContrast);
    }

    private bool FindsInTime(IRawBench bench)
    {
        delay.SpreadNextReadings();
        try
        {
            Show(bench, Patterns().Take(InstrumentDelay.PacedReadings));
        }
        finally
        {
            delay.StopSpreading();
        }

        return Finds(bench, _ => true);
    }

    /// <summary>Random ones move the level where the direct path is weak, and stripes where it is strong.</summary>
    private IEnumerable<byte[]> Patterns()
    {
        foreach (var striped in FirstPatterns.Of(delay.Surface, random))
        {
            yield return delay.Surface.RandomPattern(random);
            yield return delay.Surface.Map.Expand(striped);
        }
    }

    private void Show(IRawBench bench, IEnumerable<byte[]> patterns)
    {
        foreach (var states in patterns)
        {
            var (wait, discards) = delay.Settling;
            delay.Note(states, bench.Hold(states, wait, discards + 1)[^1]);
        }
    }
}
