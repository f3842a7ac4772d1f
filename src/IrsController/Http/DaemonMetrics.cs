using IrsController.Beamforming.Objectives;
using IrsController.Control.Hardware;
using IrsController.Control.Status;
using Prometheus;

namespace IrsController.Http;

/// <summary>Prometheus metrics. All but the two histograms are read off the status when they are asked for.</summary>
internal sealed class DaemonMetrics : ILoopListener
{
    private readonly CollectorRegistry registry = Metrics.NewCustomRegistry();
    private readonly MetricFactory factory;
    private readonly Histogram solveTime;
    private readonly Histogram latency;
    private readonly Lock gate = new();

    public DaemonMetrics()
    {
        factory = Metrics.WithCustomRegistry(registry);
        var buckets = new HistogramConfiguration
        {
            Buckets = [1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10],
        };
        solveTime = factory.CreateHistogram("irsctl_solve_seconds", "The time to choose a pattern.", buckets);
        latency = factory.CreateHistogram(
            "irsctl_latency_seconds",
            "From an estimate's arrival to the boards' confirmation.",
            buckets
        );
    }

    public void OnCycle(CycleReport cycle, Devices devices)
    {
        solveTime.Observe(cycle.SolveMicroseconds / 1e6);
        latency.Observe(cycle.LatencyMicroseconds / 1e6);
    }

    public Task Export(DaemonStatus status, Stream output)
    {
        lock (gate)
        {
            Count("cycles", "Patterns chosen and confirmed.", status.Cycles);
            Count("readings", "Readings taken under a confirmed pattern.", status.Sounder.Readings);
            Count("rejected_estimates", "Estimates that could not be used.", status.Sounder.RejectedEstimates);
            Count("dropped_frames", "Damaged frames from the sounder.", status.Sounder.DroppedFrames);
            Count("surface_faults", "Failed exchanges with the boards, retries included.", status.Surface.Faults);
            Count(
                "dropped_output_lines",
                "Lines of standard output that could not be written.",
                status.Output.DroppedLines
            );
            Count("dropped_log_lines", "Lines of the log that could not be written.", status.Output.DroppedLogLines);
            Count("trainings", "Trainings that have ended.", status.Training.Ended);
            Show("healthy", "1 if /healthz answers 200.", Flag(status.Healthy));
            Show("simulated", "1 if a board or the sounder is simulated.", Flag(status.Simulated));
            Show("pattern_confirmed", "1 while the boards confirm the pattern.", Flag(status.Surface.Confirmed));
            Show(
                "sounder_up",
                "1 while the sounder delivers; NaN if Sounder:Driver is None.",
                status.Sounder.State == SounderState.Absent ? null : Flag(status.Sounder.State == SounderState.Working)
            );
            Show(
                "settings_refused",
                "1 while the settings file is not the one in force.",
                Flag(status.SettingsError is not null)
            );
            Show("recording_active", "1 while a recording is written.", Flag(status.Recording.Active));
            Show("gain_db", "The link's gain; NaN if unknown.", status.ShownLink?.GainDb);
            Show("power_dbm", "The received power; NaN if unknown.", status.ShownLink?.PowerDbm);
            Show("spectral_efficiency", "In bit/s/Hz; NaN if unknown.", status.ShownLink?.SpectralEfficiency);
            Show(
                "spectral_efficiency_without_surface",
                "In bit/s/Hz; NaN if unknown.",
                status.ShownLink?.WithoutSurface?.SpectralEfficiency
            );
            ShowEach(
                "mode",
                "1 for the present mode.",
                "mode",
                Enum.GetValues<Mode>().ToDictionary(mode => $"{mode}", mode => (double?)Flag(mode == status.Mode))
            );
            ShowEach(
                "board_up",
                "1 while the board is connected.",
                "board",
                status.Surface.Boards.ToDictionary(board => board.Name, board => (double?)Flag(board.Connected))
            );
            ShowReceivers("gain_db", "Each receiver's gain; NaN if unknown.", status, each => each.GainDb);
            ShowReceivers("power_dbm", "Each receiver's power; NaN if unknown.", status, each => each.PowerDbm);
            ShowReceivers("spectral_efficiency", "In bit/s/Hz; NaN if unknown.", status, each =>
                each.SpectralEfficiency
            );
        }

        return registry.CollectAndExportAsTextAsync(output);
    }

    private static double Flag(bool value) => value ? 1 : 0;

    private void Count(string name, string help, long value) =>
        factory.CreateCounter($"irsctl_{name}_total", help).IncTo(value);

    private void Show(string name, string help, double? value) =>
        factory.CreateGauge($"irsctl_{name}", help).Set(value ?? double.NaN);

    private void ShowReceivers(string name, string help, DaemonStatus status, Func<ReceiverFigures, double?> figure) =>
        ShowEach(
            $"receiver_{name}",
            help,
            "receiver",
            (status.ShownLink?.Receivers ?? []).ToDictionary(each => each.Name, figure)
        );

    private void ShowEach(string name, string help, string label, Dictionary<string, double?> values)
    {
        var gauge = factory.CreateGauge($"irsctl_{name}", help, label);
        foreach (var gone in gauge.GetAllLabelValues().Where(labels => !values.ContainsKey(labels[0])).ToArray())
        {
            gauge.RemoveLabelled(gone);
        }

        foreach (var (key, value) in values)
        {
            gauge.WithLabels(key).Set(value ?? double.NaN);
        }
    }
}
