using IrsController.Beamforming.Objectives;

namespace IrsController.Control.Status;

/// <summary>The daemon's state in words, for the terminal and for systemd.</summary>
public static class StatusText
{
    public static string OneLine(DaemonStatus status)
    {
        var surface = status.Surface;
        var sounder = status.Sounder;
        var boards = surface.Fault
            ?? string.Join(" + ", surface.Boards.Select(board => board.Identity ?? "connecting"));
        string?[] parts =
        [
            $"{status.Mode}{(status.Simulated ? " (simulated)" : "")}",
            (status.Training.Progress ?? status.Calibration.Progress) is { } progress ? Progress(progress)
            : status.ShownLink is { } link ? Link(link)
            : null,
            $"surface: {boards}{(surface.Elements is null ? "" : $", M={surface.Elements} B={surface.PhaseBits}")}",
            $"sounder: {(sounder.State == SounderState.Failed ? sounder.LastError : sounder.Identity)}",
            status.SettingsError is null ? null : $"settings refused: {status.SettingsError}",
            status.StateError,
        ];
        return string.Join(" | ", parts.OfType<string>());
    }

    public static string Link(LinkReport link) =>
        link switch
        {
            { Receivers: { } receivers } => Receivers(receivers),
            { PowerDbm: { } power } => $"power {power:F2} dBm",
            { GainDb: null, SpectralEfficiency: null } => "figures not worked out",
            { WithoutSurface: { } without } =>
                $"without surface {Figures(without.SpectralEfficiency, without.GainDb)}, "
                    + $"with surface {Figures(link.SpectralEfficiency, link.GainDb)}",
            _ => Figures(link.SpectralEfficiency, link.GainDb),
        };

    /// <summary>Empty for figures from the last two seconds, which the default watch keeps to.</summary>
    public static string Age(DaemonStatus status, LinkReport link) =>
        (status.Time - link.Time).TotalSeconds + status.AgeSeconds is >= 2 and var seconds
            ? $", {seconds:F0} s ago"
            : "";

    public static string Receivers(IEnumerable<ReceiverFigures> receivers) =>
        string.Join(
            ", ",
            receivers.Select(each =>
                $"{each.Name} "
                + $"{(each.PowerDbm is { } power ? $"{power:F2} dBm" : Figures(each.SpectralEfficiency, each.GainDb))}"
            )
        );

    public static string Figures(double? spectralEfficiency, double? gainDb)
    {
        var gain = gainDb is { } known && double.IsFinite(known) ? $"gain {known:F2} dB" : "no signal";
        return $"{spectralEfficiency:F2} bit/s/Hz ({gain})";
    }

    public static string Progress(TrainingProgress progress) =>
        progress.CheckingDelay ? "measuring the instrument's delay"
        : progress.PlannedReadings == 0 ? "waiting for the first reading"
        : progress.Computing ? $"computing, after {progress.Readings} readings of at most {progress.PlannedReadings}"
        : $"reading {progress.Readings} of {progress.PlannedReadings}"
            + (progress.SecondsLeft is { } left ? $", about {Math.Ceiling(left)} s left" : "");

    public static string Duration(double microseconds) =>
        microseconds < 2000 ? $"{microseconds:F0} us" : $"{microseconds / 1000:F1} ms";
}
