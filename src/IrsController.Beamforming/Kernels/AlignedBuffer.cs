using System.Numerics;
using System.Runtime.InteropServices;

namespace IrsController.Beamforming.Kernels;

/// <summary>
/// A reusable workspace that starts on a cache line. A plain array does not, and half its vector accesses then straddle
/// two lines.
/// </summary>
internal sealed class AlignedBuffer
{
    private const int LineBytes = 64;
    private double[] pinned = [];

    public Span<Complex> Take(int length)
    {
        var needed = 2 * length + LineBytes / sizeof(double);
        if (pinned.Length < needed)
        {
            pinned = GC.AllocateArray<double>(needed, pinned: true);
        }

        var skipped = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0) & (LineBytes - 1)) / sizeof(double);
        return MemoryMarshal.Cast<double, Complex>(pinned.AsSpan(skipped, 2 * length));
    }
}
