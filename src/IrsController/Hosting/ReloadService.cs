using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Control.Loop;
using IrsController.IO;
using IrsController.Settings;

namespace IrsController.Hosting;

/// <summary>Puts each valid save of the settings file in force.</summary>
internal sealed class ReloadService(
    SettingsSource source,
    SettingsWatcher watcher,
    Controller controller,
    ILogger log,
    TimeProvider time
) : BackgroundService
{
    /// <summary>For settings that have come into force, at the start or by a save.</summary>
    public void LogIdleKeys(string text)
    {
        var idle = IdleKeys.Find(source, text);
        Array.ForEach(idle.Warnings, warning => log.Warning("{Warning}", warning));
        if (idle.Kept is not null)
        {
            log.Information("{Kept}", idle.Kept);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(SettingsWatcher.Interval, time);
        try
        {
            while (source.File is not null && await timer.WaitForNextTickAsync(stoppingToken))
            {
                await Poll();
            }
        }
        catch (Exception error) when (error is DeviceException or OperationCanceledException)
        {
            // The daemon is stopping.
        }
    }

    private async Task Poll()
    {
        try
        {
            if (watcher.Poll() is not { } saved)
            {
                return;
            }

            var before = controller.Devices;
            saved.Http.RequireSafe();
            await controller.Switch(
                Devices.Plan(
                    saved with
                    {
                        Http = before.Settings.Http,
                        State = before.Settings.State,
                    },
                    source.Folder,
                    time,
                    before
                )
            );
            log.Information("{File} is in force.", source.File);
            LogIdleKeys(watcher.SavedText);
            if (!saved.Matches(before.Settings, all => new object?[] { all.Http, all.Http.Token, all.State }))
            {
                log.Warning("The sections Http and State keep their old values until irsctl is restarted.");
            }
        }
        catch (Exception error) when (error is InputException or OutOfMemoryException)
        {
            var cause =
                error is InputException ? error.Message : "They need more memory than there is. Use smaller sizes.";
            log.Error("The new settings are refused, and the last good ones stay in force. {Fault}", cause);
            await controller.NoteSettingsError(cause);
        }
    }
}
