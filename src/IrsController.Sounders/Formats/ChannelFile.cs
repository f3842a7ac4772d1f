using IrsController.Beamforming;
using IrsController.IO.Text;

namespace IrsController.Sounders.Formats;

/// <param name="Notes">What was assumed in reading it, for the user to check.</param>
internal sealed record Estimate(Channel Channel, IReadOnlyList<string> Notes)
{
    /// <summary>How the file parts the receive antennas. Empty if it does not say.</summary>
    public IReadOnlyList<ReceiverAntennas> Receivers { get; init; } = [];
}

/// <summary>A receiver that has the next so many of a channel's receive antennas.</summary>
internal sealed record ReceiverAntennas(string Name, int Antennas);

/// <summary>Reads a channel from .npz, .mat, HDF5 or JSON, told apart by content.</summary>
internal static class ChannelFile
{
    public static Estimate Read(string path, ChannelNaming naming)
    {
        using var stream = InputFile.Open(path);
        return Read(stream, path, naming);
    }

    public static Estimate Read(Stream stream, string source, ChannelNaming naming, bool allowHdf5 = true) =>
        ArrayFile.Read(stream, source, variables => ChannelAssembler.Assemble(variables, naming), allowHdf5);
}
