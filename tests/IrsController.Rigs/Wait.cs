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
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(10))
        {
            if (waited.Elapsed > HangLimit)
            {
                throw new TimeoutException($"Never came true: {text}\n{context?.Invoke()}");
            }
        }
    }
}
