using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace IrsController.Rigs;

public static class Wait
{
    /// <summary>Only there to turn a hang into a failure; no test measures time.</summary>
    public static readonly TimeSpan HangLimit = TimeSpan.FromSeconds(90);

    public static void Until(
        Func<bool> condition,
        Func<string> context = null,
        [CallerArgumentExpression(nameof(condition))] string text = ""
    )
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(PauseMs(waited)))
        {
            if (waited.Elapsed > HangLimit)
            {
                throw new TimeoutException($"Never came true: {text}\n{context?.Invoke()}");
            }
        }
    }

    /// <summary>A long wait asks less often, since asking takes the processor from what it waits for.</summary>
    private static int PauseMs(Stopwatch waited) => (int)Math.Clamp(waited.ElapsedMilliseconds / 8, 10, 80);
}
