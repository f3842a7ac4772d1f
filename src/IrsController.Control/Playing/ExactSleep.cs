using System.Runtime.InteropServices;

namespace IrsController.Control.Playing;

/// <summary>A short wait that ends on time. .NET's own waits count in whole milliseconds.</summary>
internal static partial class ExactSleep
{
    /// <summary>By how much the system may oversleep when it is idle. That last part is spent spinning.</summary>
    private static readonly double SlackMs = OperatingSystem.IsWindows() ? 16 : 0.15;

    public static void Until(Func<double> msLeft)
    {
        for (var leftMs = msLeft(); leftMs > 0; leftMs = msLeft())
        {
            if (leftMs <= SlackMs)
            {
                Thread.SpinWait(10);
            }
            else if (OperatingSystem.IsWindows())
            {
                Thread.Sleep((int)(leftMs - SlackMs));
            }
            else
            {
                // A signal ends it early, and then the loop sleeps again.
                _ = SleepMicroseconds((uint)(1000 * Math.Min(leftMs - SlackMs, 500)));
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "usleep")]
    private static partial int SleepMicroseconds(uint microseconds);
}
