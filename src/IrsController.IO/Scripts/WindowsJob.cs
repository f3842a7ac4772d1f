using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace IrsController.IO.Scripts;

/// <summary>Ends a process and all that it starts once a handle closes, as it does however irsctl ends.</summary>
internal static partial class WindowsJob
{
    private const int ExtendedLimits = 9;
    private const uint KillOnClose = 0x2000;

    /// <summary>If Windows refuses the job, the script is still killed on disposal.</summary>
    public static SafeHandle Enclose(Process process)
    {
        var job = Create(attributes: 0, name: 0);
        _ = SetLimits(job, ExtendedLimits, new Limits { Flags = KillOnClose }, Marshal.SizeOf<Limits>());
        _ = Assign(job, process.SafeHandle);
        return job;
    }

    [LibraryImport("kernel32", EntryPoint = "CreateJobObjectW")]
    private static partial SafeWaitHandle Create(nint attributes, nint name);

    [LibraryImport("kernel32", EntryPoint = "SetInformationJobObject")]
    private static partial int SetLimits(SafeWaitHandle job, int kind, in Limits limits, int bytes);

    [LibraryImport("kernel32", EntryPoint = "AssignProcessToJobObject")]
    private static partial int Assign(SafeWaitHandle job, SafeProcessHandle process);

    /// <summary>JOBOBJECT_EXTENDED_LIMIT_INFORMATION, in a 64-bit process.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 144)]
    private struct Limits
    {
        [FieldOffset(16)]
        public uint Flags;
    }
}
