using System.Runtime.InteropServices;

namespace IrsController.Hosting;

/// <summary>
/// Gives freed memory back. glibc would keep what the runtime's compiler has freed, in an arena for each thread, and
/// the collector lets old garbage grow by ten megabytes before it looks.
/// </summary>
internal sealed partial class MemoryTrimmer : IDisposable
{
    private const int MostArenas = -8;
    private const long AllowedGrowthBytes = 2 << 20;
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private readonly bool hasGlibc = TryUseOneArena();
    private readonly ITimer timer;
    private long liveBytes;

    public MemoryTrimmer(TimeProvider time) => timer = time.CreateTimer(_ => Trim(), null, Interval, Interval);

    public void Dispose() => timer.Dispose();

    private static bool TryUseOneArena()
    {
        try
        {
            _ = TrimNativeHeap(0);
            return SetOption(MostArenas, 1) == 1;
        }
        catch (Exception error) when (error is DllNotFoundException or EntryPointNotFoundException)
        {
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "mallopt")]
    private static partial int SetOption(int option, int value);

    [LibraryImport("libc", EntryPoint = "malloc_trim")]
    private static partial int TrimNativeHeap(nuint padding);

    private void Trim()
    {
        // This size is as of the last collection, so short-lived garbage never causes a full one.
        if (GC.GetGCMemoryInfo().HeapSizeBytes > liveBytes + Math.Max(AllowedGrowthBytes, liveBytes / 4))
        {
            GC.Collect();
            liveBytes = GC.GetGCMemoryInfo().HeapSizeBytes;
        }

        if (hasGlibc)
        {
            _ = TrimNativeHeap(0);
        }
    }
}
