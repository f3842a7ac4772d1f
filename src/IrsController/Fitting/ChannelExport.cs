using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Calibration;
using IrsController.Formats.Channels;
using IrsController.Learning.Fitting;
using IrsController.Outputs;

namespace IrsController.Fitting;

/// <summary>The file of --channel-out. It is checked before the fit, which may be long.</summary>
internal sealed class ChannelExport(string path, IEnumerable<string> inputs)
{
    private readonly ArrayFormat format = ArrayWriter.FormatOf(path, "--channel-out");
    private readonly Output output = new(path, "--channel-out", OutputKind.Channel, inputs);

    public void Write(LogFit fit)
    {
        Channel[] channels = [.. fit.Receivers.Select((_, receiver) => fit.ElementChannel(receiver))];
        ReceiverAntennas[] names =
        [
            .. fit
                .Log.Receivers.Zip(channels)
                .Where(pair => pair.First.Name is not null)
                .Select(pair => new ReceiverAntennas(pair.First.Name!, pair.Second.Shape.RxAntennas)),
        ];
        var units = string.Join(", ", fit.Log.Receivers.Select(receiver => receiver.Unit).Distinct());
        var states = fit.States.Learnt is { } learnt
            ? $"the states that were learnt with it ({StateListing.Describe(learnt)})"
            : $"ideal {fit.Log.PhaseBits}-bit states";
        double[]? floors = fit.Receivers.Any(receiver => receiver.Floor is not null)
            ? [.. fit.Receivers.Select(receiver => receiver.Floor ?? 0)]
            : null;
        var level = floors is null ? "20 log10 of a response" : $"10 log10(|response|^2 + {ChannelWriter.FloorName})";
        string[] note =
        [
            $"Fitted for {states}; {level} is its level in {units}.",
            .. fit.Ambiguities.Select(ambiguity => FitNotes.Describe(ambiguity, fit)),
        ];
        output.Write(stream =>
            ChannelWriter.Write(stream, format, ChannelStack.Stack(channels), string.Join(' ', note), names, floors)
        );
    }
}
