using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.IO;
using IrsController.Sounders;
using IrsController.Sounders.Receivers;

namespace IrsController.Doctor;

/// <summary>Takes one reading, or awaits one estimate.</summary>
internal static class SounderChecks
{
    private const string Subject = "Sounder";

    public static IReadOnlyList<Finding> Run(Devices devices)
    {
        if (devices.Sounder is not { } sounder)
        {
            var identity = devices.SounderIdentity;
            return [new(Verdict.Ok, Subject, devices.HasSounder ? $"estimates come by {identity}" : identity)];
        }

        var settings = devices.Settings.Sounder;
        var lacksPattern = settings.IsSimulated() && devices.Surface.Confirmed is null;
        if (
            (settings.NeedsSurface() && devices.Surface.Model is null)
            || (lacksPattern && devices.Surface.Boards.Any(board => !board.Connected))
        )
        {
            return [new(Verdict.Warning, Subject, "not checked, since it needs a board that has not answered.")];
        }

        if (lacksPattern && devices.Measures != Measures.Channel)
        {
            const string Cause = "A simulated reading needs a known pattern, and doctor has sent the board none.";
            return settings.IsWhollySimulated()
                ? [new(Verdict.Ok, Subject, $"{sounder.Identity}: there is no device to check.")]
                : [new(Verdict.Warning, Subject, $"no reading was taken. {Cause}", "Check the real receivers alone.")];
        }

        // The notes come last, since they are about what the sounder has received.
        var findings = Measure(devices, sounder);
        return [.. findings, .. sounder.Notes.Select(note => new Finding(Verdict.Ok, "Sounder note", note))];
    }

    private static Finding[] Measure(Devices devices, ISounder sounder)
    {
        try
        {
            if (devices.Measures == Measures.Channel)
            {
                return [AwaitEstimate(devices, (IChannelSounder)sounder)];
            }

            var reading = ((IReadingSounder)sounder).Read(CancellationToken.None);
            return reading.Receivers is { } parts
                ? [.. parts.Select(part => Describe($"Receiver {part.Name}", IdentityOf(part.Name), part.Reading))]
                : [Describe(Subject, sounder.Identity, reading)];
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            return sounder.Receivers.Any(receiver => receiver.State == ReceiverState.Failed)
                ? [.. sounder.Receivers.Select(Describe)]
                : [new(Verdict.Fault, Subject, error.Message)];
        }

        string IdentityOf(string name) =>
            sounder.Receivers.FirstOrDefault(receiver => receiver.Name == name)?.Identity ?? sounder.Identity;
    }

    private static Finding Describe(string subject, string identity, Reading reading)
    {
        var unit = reading.Response is null ? "dBm" : $"dB over {reading.Shape}";
        return new(Verdict.Ok, subject, $"{identity}: {reading.LevelDb:F2} {unit}");
    }

    private static Finding Describe(ReceiverStatus receiver)
    {
        var subject = $"Receiver {receiver.Name}";
        return receiver.State == ReceiverState.Working
            ? new(Verdict.Ok, subject, receiver.Identity)
            : new(Verdict.Fault, subject, receiver.Cause ?? "did not answer");
    }

    private static Finding AwaitEstimate(Devices devices, IChannelSounder sounder)
    {
        var settings = devices.Settings.Sounder;
        using var deadline = new CancellationTokenSource(settings.TimeoutMs + settings.IntervalMs + 500);
        try
        {
            var channel = sounder.Receive(deadline.Token).Channel;
            if (devices.Surface.Model is not null)
            {
                devices.CheckEstimate(channel);
            }

            var estimate = $"an estimate of {channel.Elements} elements, {channel.Shape}";
            return new(Verdict.Ok, Subject, $"{sounder.Identity}: {estimate}");
        }
        catch (OperationCanceledException)
        {
            return new(
                Verdict.Fault,
                Subject,
                $"{sounder.Identity}: no estimate came within {settings.TimeoutMs} ms.",
                "Start the program that writes them."
            );
        }
    }
}
