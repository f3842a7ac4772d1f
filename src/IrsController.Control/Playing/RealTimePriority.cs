using System.Runtime.InteropServices;

namespace IrsController.Control.Playing;

/// <summary>
/// Lets the calling thread run ahead of all ordinary ones, where Linux permits it. An ordinary thread that wakes can
/// wait some milliseconds for another's time slice to end.
/// </summary>
public sealed partial class RealTimePriority : IDisposable
{
    private const int Ordinary = 0;
    private const int FirstInFirstOut = 1;

    /// <summary>Keeps threads and scripts that are started meanwhile from inheriting the priority.</summary>
    private const int ResetOnFork = 0x40000000;

    private RealTimePriority() { }

    /// <summary>Null where it is not permitted.</summary>
    public static RealTimePriority? TryTake() =>
        OperatingSystem.IsLinux() && SetScheduler(0, FirstInFirstOut | ResetOnFork, 1) == 0 ? new() : null;

    // Only a privileged process may clear the flag, so it stays.
    public void Dispose() => _ = SetScheduler(0, Ordinary | ResetOnFork, 0);

    [LibraryImport("libc", EntryPoint = "sched_setscheduler")]
    private static partial int SetScheduler(int thread, int policy, in int priority);
}
