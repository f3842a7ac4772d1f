using IrsController.Beamforming;

namespace IrsController.Simulation;

internal static class SimulationMemory
{
    private const int BytesPerValue = 16;

    /// <summary>The model's two parts, the estimate in use, the next one, and a solver's own copy.</summary>
    private const int Copies = 5;

    /// <summary>The collector needs room to work in, and so does the rest of the program.</summary>
    private const double UsableShare = 0.8;

    /// <summary>Refuses a channel that the limits permit, but that would end the program for want of memory.</summary>
    public static void Require(int elements, LinkShape shape, string section)
    {
        var availableBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (NeededBytes(elements, shape) > UsableShare * (availableBytes - GC.GetTotalMemory(false)))
        {
            Require(elements, shape, section, availableBytes - GC.GetTotalMemory(forceFullCollection: true));
        }
    }

    public static void Require(int elements, LinkShape shape, string section, long freeBytes)
    {
        if (NeededBytes(elements, shape) > UsableShare * freeBytes)
        {
            throw new InputException(
                $"Simulating {elements} elements with {shape} needs about {NeededBytes(elements, shape) >> 20} MB "
                    + $"of memory, and {(long)(UsableShare * freeBytes) >> 20} MB are at hand. "
                    + $"Lower Surface:Elements, {section}:Subcarriers, {section}:RxAntennas or {section}:TxAntennas."
            );
        }
    }

    private static long NeededBytes(long elements, LinkShape shape) =>
        Copies * BytesPerValue * (elements * shape.Subcarriers * (shape.RxAntennas + shape.TxAntennas) + shape.Length);
}
