namespace IrsController.Control;

/// <summary>The daemon's state in words, for the terminal and for systemd.</summary>
internal static class StatusText
{
    public static string OneLine(DaemonStatus status) =>
        string.Join(
            " | ",
            new[]
            {
                $"{status.Mode}{(status.Simulated ? " (simulated)" : "")}",
                status.Training.Progress is { } progress ? Progress(progress)
                : status.Link is { } link ? Link(link)
                : null,
                $"surface: {status.Surface.Fault ?? string.Join(" + ", status.Surface.Boards.Select(board => board.Identity ?? "connecting"))}"
                    + (
                        status.Surface.Elements is null
                            ? ""
                            : $", M={status.Surface.Elements} B={status.Surface.PhaseBits}"
                    ),
                $"sounder: {(status.Sounder.State == SounderState.Failed ? status.Sounder.LastError : status.Sounder.Identity)}",
                status.SettingsError is null ? null : $"settings refused: {status.SettingsError}",
            }.OfType<string>()
        );

    public static string Link(LinkReport link) =>
        link switch
        {
            { PowerDbm: { } power } => $"power {power:F2} dBm",
            { WithoutSurface: { } without } =>
                $"without surface {Figures(without.SpectralEfficiency, without.GainDb)}, with surface {Figures(link.SpectralEfficiency, link.GainDb)}",
            _ => Figures(link.SpectralEfficiency, link.GainDb),
        };

    public static string Figures(double? spectralEfficiency, double? gainDb) =>
        $"{spectralEfficiency:F2} bit/s/Hz ({(gainDb is { } gain && double.IsFinite(gain) ? $"gain {gain:F2} dB" : "no signal")})";

    public static string Progress(TrainingProgress progress) =>
        $"reading {progress.Readings} of {progress.PlannedReadings}{(progress.SecondsLeft is { } left ? $", about {Math.Ceiling(left)} s left" : "")}";

    public static string Duration(double microseconds) =>
        microseconds < 2000 ? $"{microseconds:F0} us" : $"{microseconds / 1000:F1} ms";
}
