using IrsController.Beamforming;
using IrsController.Formats.Arrays.Writers;

namespace IrsController.Formats.Channels;

/// <summary>Writes a channel as direct (Nr x Nt) and cascaded (M x Nr x Nt), with K last if it is above 1.</summary>
public static class ChannelWriter
{
    public const int Version = 1;

    /// <summary>Also tells the reader that every axis is what it seems.</summary>
    public const string VersionName = "irsctl_format_version";
    public const string AntennasName = "receiver_antennas";
    public const string NamesName = "receiver_names";

    /// <summary>Not "floor", which would hide MATLAB's function once the file is loaded.</summary>
    public const string FloorName = "floor_power";

    public static IReadOnlyList<string> Names { get; } =
    [VersionName, "direct", "cascaded", "note", AntennasName, NamesName, FloorName];

    /// <param name="note">For whoever opens the file, such as what the readings could not determine.</param>
    /// <param name="receivers">In the order of the channel's receive antennas.</param>
    /// <param name="floors">For each receiver, the power that its readings have beside the channel's.</param>
    public static void Write(
        Stream stream,
        ArrayFormat format,
        Channel channel,
        string? note = null,
        IReadOnlyList<ReceiverAntennas>? receivers = null,
        IReadOnlyList<double>? floors = null
    )
    {
        var (rx, tx, subcarriers) = channel.Shape;
        int[] link = subcarriers > 1 ? [rx, tx, subcarriers] : [rx, tx];
        var cascade = channel.HasHops
            ? Channel.FromCascade(channel.Elements, channel.Shape, [.. channel.Direct], [.. channel.ToCascade()])
            : channel;
        List<NamedArray> arrays =
        [
            NamedArray.Integers(VersionName, [], _ => Version),
            NamedArray.Complexes("direct", link, i => cascade.Direct[Stored(i)]),
            NamedArray.Complexes("cascaded", [channel.Elements, .. link], i => cascade.Cascaded[Stored(i)]),
        ];
        if (floors is not null)
        {
            arrays.Add(NamedArray.Reals(FloorName, [floors.Count], i => floors[i]));
        }

        if (note is not null)
        {
            arrays.Add(NamedArray.Text("note", note));
        }

        if (receivers is { Count: > 0 })
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(receivers.Sum(receiver => receiver.Antennas), rx);
            arrays.Add(NamedArray.Integers(AntennasName, [receivers.Count], i => receivers[i].Antennas));
            arrays.Add(NamedArray.Texts(NamesName, [.. receivers.Select(receiver => receiver.Name)]));
        }

        ArrayWriter.Write(stream, format, arrays);

        // A channel keeps the subcarrier outside the antennas, and a file has it last.
        int Stored(int position)
        {
            var (element, within) = Math.DivRem(position, channel.Shape.Length);
            return element * channel.Shape.Length + within % subcarriers * rx * tx + within / subcarriers;
        }
    }
}
