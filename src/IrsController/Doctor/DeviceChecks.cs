using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Control.Hardware;
using IrsController.IO;
using IrsController.Sounders;

namespace IrsController.Doctor;

/// <summary>Shakes hands with the boards and the sounder, unless a daemon is using them.</summary>
internal static class DeviceChecks
{
    /// <exception cref="InputException">A board does not fit the settings.</exception>
    public static void Run(Devices devices, StateFolder state, Action<IEnumerable<Finding>> report)
    {
        using var surface = devices.Surface;
        using var sounder = devices.Sounder;
        var opensSounder = devices.HasSounder && !devices.Settings.Sounder.IsWhollySimulated();
        if ((!devices.SurfaceIsSimulated || opensSounder) && DaemonIsRunning(devices))
        {
            var detail = $"One is running at {devices.Settings.Http.Url}, so the devices are left alone.";
            var remedy = "Use 'irsctl status', or stop it first: Ctrl-C, or 'sudo systemctl stop irsctl'.";
            report([new(Verdict.Fault, "Daemon", detail, remedy)]);
            return;
        }

        // Ending in mid-frame could leave half a pattern in a shift register.
        using (var interruption = new Interruption())
        {
            report(new SurfaceChecks(surface, state).Run());
            if (interruption.Happened)
            {
                report([new(Verdict.Fault, "Sounder", "not checked, since doctor was interrupted.")]);
                return;
            }
        }

        if (surface.Model is { } model)
        {
            devices.CheckSize(model);
        }

        report(SounderChecks.Run(devices));
        if (sounder?.Pretends == true)
        {
            report([
                new(
                    Verdict.Warning,
                    "Sounder",
                    "Its script only pretends, so that reading is simulated.",
                    "Fill in measure()."
                ),
            ]);
        }

        if (devices.SimulationWarning is { } warning)
        {
            report([new(Verdict.Warning, "Sounder", warning)]);
        }
    }

    private static bool DaemonIsRunning(Devices devices)
    {
        try
        {
            using var daemon = new DaemonClient(devices.Settings.Http);
            return daemon.Status().Settings.Matches(devices.Settings, all => new object[] { all.Surface, all.Sounder });
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            return false;
        }
    }
}
