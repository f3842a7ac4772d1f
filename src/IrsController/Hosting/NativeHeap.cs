using System.Runtime.InteropServices;

namespace IrsController.Hosting;

/// <summary>
/// The runtime's compiler frees megabytes that glibc would keep for good, in an arena for each thread.
/// </summary>
internal static partial class NativeHeap
{
    private const int MostArenas = -8;
    private static readonly TimeSpan TrimInterval = TimeSpan.FromSeconds(2);

    /// <returns>Keeps it small until it is disposed. Null where the C library is another.</returns>
    public static IDisposable? KeepSmall(TimeProvider time)
    {
        try
        {
            _ = SetOption(MostArenas, 1);
            _ = Trim(0);
            return time.CreateTimer(state => _ = Trim(0), null, TrimInterval, TrimInterval);
        }
        catch (Exception error) when (error is DllNotFoundException or EntryPointNotFoundException)
        {
            return null;
        }
    }

    [LibraryImport("libc", EntryPoint = "mallopt")]
    private static partial int SetOption(int option, int value);

    [LibraryImport("libc", EntryPoint = "malloc_trim")]
    private static partial int Trim(nuint padding);
}
