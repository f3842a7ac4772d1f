namespace IrsController.Beamforming.Solvers;

/// <summary>Refuses a solve that the memory cannot hold, before it allocates.</summary>
internal static class Workspace
{
    private const int BytesPerValue = 16;
    private const long AlwaysAffordableValues = 1 << 20;

    /// <summary>The rest is for the program, and for the collector to work in.</summary>
    private const double UsableShareOfHeap = 0.75;

    /// <param name="values">The complex numbers that the solver needs beside the channel.</param>
    public static void Require(Channel channel, long values)
    {
        if (values <= AlwaysAffordableValues)
        {
            return;
        }

        var neededBytes = BytesPerValue * (channel.StoredValues() + values);
        var usableBytes = (long)(UsableShareOfHeap * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        if (neededBytes > usableBytes)
        {
            throw Refusal(channel, $"needs {neededBytes >> 20} MB of memory, and {usableBytes >> 20} MB can be spared");
        }
    }

    public static InputException Refusal(Channel channel, string cause) =>
        new(
            $"Solving {channel.Elements} elements with {channel.Shape} {cause}. Use fewer elements, antennas or "
                + "subcarriers, or the algorithm Iterative, which needs the least."
        );
}
