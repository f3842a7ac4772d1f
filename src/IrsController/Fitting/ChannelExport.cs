using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Calibration;
using IrsController.Formats.Channels;
using IrsController.IO;
using IrsController.Learning.Fitting;

namespace IrsController.Fitting;

/// <summary>The file of --channel-out. It is checked before the fit, which may be long.</summary>
internal sealed class ChannelExport
{
    private readonly string path;
    private readonly ArrayFormat format;

    /// <param name="inputs">The files that it must not replace.</param>
    public ChannelExport(string path, IEnumerable<string?> inputs)
    {
        this.path = path;
        format = ArrayWriter.FormatOf(path, "--channel-out");
        if (inputs.Any(input => File.Exists(input) && File.Exists(path) && Target(input) == Target(path)))
        {
            throw new InputException(
                $"--channel-out {path}: this file is read by the fit, and would be lost. Choose another name."
            );
        }

        OutputFile.RequireWritable(path);
    }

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
        string[] note =
        [
            $"Fitted for {states}; 20 log10 of a response is its level in {units}.",
            .. fit.Ambiguities.Select(ambiguity => FitNotes.Describe(ambiguity, fit)),
        ];
        OutputFile.WriteAtomically(path, stream =>
            ChannelWriter.Write(stream, format, ChannelStack.Stack(channels), string.Join(' ', note), names)
        );
    }

    private static string Target(string file) =>
        File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? Path.GetFullPath(file);
}
