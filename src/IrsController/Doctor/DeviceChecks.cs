using System.Diagnostics;
using IrsController.Beamforming;
using IrsController.Control;
using IrsController.IO;
using IrsController.Sounders;
using IrsController.Surfaces;
using MathNet.Numerics.Statistics;

namespace IrsController.Doctor;

/// <summary>Shakes hands with the boards and the sounder. It applies the pattern that the boards already hold, so a set-up is not disturbed.</summary>
internal static class DeviceChecks
{
    private const int TimedUpdates = 9;

    /// <exception cref="InputException">A board does not fit the settings.</exception>
    public static void Run(Devices devices, Action<Finding> report)
    {
        using var surface = devices.Surface;
        using var sounder = devices.Sounder;
        if (
            DaemonIsRunning(devices)
            && !(devices.SurfaceIsSimulated && devices.Settings.Sounder.Driver == SounderDriver.Simulated)
        )
        {
            report(
                new(
                    Verdict.Fault,
                    "Daemon",
                    $"One is running at {devices.Settings.Http.Url}, so the devices are left alone.",
                    "Use 'irsctl status', or stop it first ('sudo systemctl stop irsctl')."
                )
            );
            return;
        }

        CheckSurface(devices, report);
        report(CheckSounder(devices));
    }

    private static bool DaemonIsRunning(Devices devices)
    {
        try
        {
            using var daemon = new Client.DaemonClient(devices.Settings.Http);
            return daemon.Status().Settings.Matches(devices.Settings, all => new object[] { all.Surface, all.Sounder });
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            return false;
        }
    }

    private static void CheckSurface(Devices devices, Action<Finding> report)
    {
        var surface = devices.Surface;
        Finding? timing = null;
        try
        {
            surface.Connect(CancellationToken.None);
            devices.CheckSize(surface.Model!);
            timing = TimeUpdates(
                surface,
                surface.Boards.Any(board => board.Driver is SurfaceDriver.ShiftRegister or SurfaceDriver.OpenRis)
                    ? SavedStates(devices)
                    : null
            );
        }
        catch (DeviceException)
        {
            // Each board keeps its own error.
        }

        foreach (var board in surface.Boards)
        {
            report(
                new(
                    board.Connected ? Verdict.Ok : Verdict.Fault,
                    $"Board {board.Name}",
                    (board.Connected ? board.Identity : board.LastError) ?? "did not answer"
                )
            );
        }

        if (timing is not null)
        {
            report(timing);
        }
    }

    private static Finding TimeUpdates(Surface surface, byte[]? saved)
    {
        var (model, states) = (surface.Model!, saved ?? surface.ReadBack(CancellationToken.None));
        var milliseconds = Enumerable
            .Range(0, TimedUpdates)
            .Select(_ =>
            {
                var started = Stopwatch.GetTimestamp();
                surface.Apply(states, CancellationToken.None);
                return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
            })
            .ToArray()
            .Median();
        return new(
            Verdict.Ok,
            "Update",
            $"{model.Elements} elements of {model.PhaseBits} bit(s) are confirmed in {milliseconds:F2} ms (median of {TimedUpdates})."
        );
    }

    /// <summary>A write-only board cannot say what it holds; the saved pattern is the best guess.</summary>
    private static byte[]? SavedStates(Devices devices)
    {
        try
        {
            return
                SavedPattern.Read(PatternStore.PathIn(devices.Settings.State.Folder(), simulated: false)) is var saved
                && saved.Fits(devices.Surface.Model!)
                ? saved.States
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static Finding CheckSounder(Devices devices)
    {
        var (settings, model) = (devices.Settings.Sounder, devices.Surface.Model);
        if (
            devices.Sounder is null
            || (
                devices.Surface.Confirmed is null
                && (settings.Driver, devices.Measures)
                    is
                        (SounderDriver.Simulated, _)
                        or
                        (SounderDriver.ZeroMq, Measures.Channel)
            )
        )
        {
            return devices.Sounder is null
                ? new(Verdict.Ok, "Sounder", $"estimates come by {devices.SounderIdentity}")
                : new(Verdict.Warning, "Sounder", "not checked, since it needs the surface.");
        }

        try
        {
            if (devices.Measures != Measures.Channel)
            {
                var reading = ((IReadingSounder)devices.Sounder).Read(CancellationToken.None);
                return new(
                    Verdict.Ok,
                    "Sounder",
                    $"{devices.SounderIdentity}: {reading.LevelDb:F2} {(reading.Response is null ? "dBm" : $"dB over {reading.Shape}")}"
                );
            }

            using var deadline = new CancellationTokenSource(settings.TimeoutMs + settings.IntervalMs + 500);
            var channel = ((IChannelSounder)devices.Sounder).Receive(deadline.Token).Channel;
            if (model is not null)
            {
                devices.CheckEstimate(channel);
            }

            return new(
                Verdict.Ok,
                "Sounder",
                $"{devices.SounderIdentity}: an estimate of {channel.Elements} elements, {channel.Shape}"
            );
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            return new(Verdict.Fault, "Sounder", error.Message);
        }
        catch (OperationCanceledException)
        {
            return new(
                Verdict.Fault,
                "Sounder",
                $"{devices.SounderIdentity}: no estimate came within {settings.TimeoutMs} ms.",
                "Start the program that writes them."
            );
        }
    }
}
