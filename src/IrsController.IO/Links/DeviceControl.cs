using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace IrsController.IO.Links;

/// <summary>Linux's ioctl. The requests and structures that irsctl uses are the same on x86-64 and arm64.</summary>
public static class DeviceControl
{
    // Looked up as a C program would, so that a preloaded library can stand in for the kernel.
    private static readonly Lazy<nint> Ioctl = new(() =>
        NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "ioctl")
    );

    /// <param name="structure">What the request reads, fills in, or both.</param>
    public static unsafe bool Try(SafeFileHandle device, uint request, Span<byte> structure)
    {
        var ioctl = (delegate* unmanaged<int, nuint, byte*, int>)Ioctl.Value;
        fixed (byte* address = structure)
        {
            var result = ioctl((int)device.DangerousGetHandle(), request, address);
            GC.KeepAlive(device);
            return result >= 0;
        }
    }
}
