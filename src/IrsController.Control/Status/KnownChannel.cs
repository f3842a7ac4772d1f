using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Calibration;
using IrsController.Formats.Channels;
using IrsController.Learning.Training;

namespace IrsController.Control.Status;

/// <summary>An estimate, or what a training has learnt.</summary>
/// <param name="Parts">
/// One for each receiver; or a single one without a name, which <see cref="Split"/> may part.
/// </param>
/// <param name="FromPowers">Its common phase means nothing, and its scale includes the transmit power.</param>
public sealed record KnownChannel(
    DateTimeOffset Time,
    IReadOnlyList<(string Name, Channel Channel)> Parts,
    bool FromPowers
)
{
    public ReceiverSet? Split { get; init; }

    /// <summary>The states that it goes with, if those are not the table in force.</summary>
    public StateTable? LearntStates { get; init; }

    /// <summary>For each of the parts, the power in mW that its readings have beside the channel's.</summary>
    public IReadOnlyList<double>? Floors { get; init; }

    public string? Note => PowersNote is null ? StatesNote : $"{PowersNote} {StatesNote}".TrimEnd();

    private string? StatesNote =>
        LearntStates is { } learnt
            ? "It goes with the states that the training learnt, and not with Surface:Calibration. "
                + $"From state 0 on, they reflect {StateListing.Describe(learnt)}."
            : null;

    private string? PowersNote =>
        FromPowers
            ? "Learnt from power readings, which cannot determine the phase that all paths to a receiver share. "
                + $"A reading in mW is |response|^2{(Floors is null ? "" : $" + {ChannelWriter.FloorName}")}."
            : null;

    /// <summary>Null where no channel explains the readings.</summary>
    public static KnownChannel? Of(TrainingResult result, DateTimeOffset time, bool fromPowers)
    {
        var parts = result.Parts();
        return parts.All(each => each.Channel is not null)
            ? new(time, [.. parts.Select(each => (each.Name, each.Channel!))], fromPowers)
            {
                LearntStates = result.LearntStates,
                Floors = fromPowers ? result.Floors : null,
            }
            : null;
    }

    /// <param name="receiver">Null for all, whose antennas then follow one another.</param>
    public void Write(Stream output, ArrayFormat format, string? receiver)
    {
        var parts = Split is null ? Parts : [.. Split.All.Select(each => each.Name).Zip(Split.Part(Parts[0].Channel))];
        var names = string.Join(", ", parts.Select(part => part.Name));
        var floors = Floors?.Where((_, index) => IsAsked(parts[index].Name)).ToArray();
        parts = [.. parts.Where(part => IsAsked(part.Name))];
        if (parts is [])
        {
            throw new InputException(
                $"There is no receiver of that name. {(names is "" ? "Name none." : $"Name one of {names}.")}"
            );
        }

        Channel[] channels = [.. parts.Select(part => part.Channel)];
        if (!ChannelStack.CanStack(channels))
        {
            throw new ConflictException(
                "The receivers differ in their transmit antennas or subcarriers, so they do not make one channel. "
                    + $"Name one of {names}, with --receiver or ?receiver=."
            );
        }

        ReceiverAntennas[]? antennas = names is ""
            ? null
            : [.. parts.Select(part => new ReceiverAntennas(part.Name, part.Channel.Shape.RxAntennas))];
        ChannelWriter.Write(
            output,
            format,
            channels is [var only] ? only : ChannelStack.Stack(channels),
            Note,
            antennas,
            floors
        );

        bool IsAsked(string name) => receiver is null || name.Equals(receiver, StringComparison.OrdinalIgnoreCase);
    }
}
