using System.Net.Sockets;
using IrsController.Control;
using Microsoft.Extensions.Hosting.Systemd;

namespace IrsController.Hosting;

/// <summary>Feeds systemd's watchdog and writes the line that "systemctl status" shows. Only the control loop calls it, so a hung loop starves it.</summary>
internal sealed class SystemdReporter(ISystemdNotifier notifier, TimeProvider time) : ILoopListener
{
    private static readonly TimeSpan FeedInterval = TimeSpan.FromMilliseconds(200),
        StatusInterval = TimeSpan.FromSeconds(1);

    private readonly bool watched = Environment.GetEnvironmentVariable("WATCHDOG_USEC") is not null;
    private long lastFed;
    private long lastStatus;
    private string shown = "";

    public void FeedWatchdog()
    {
        if (watched && time.GetElapsedTime(lastFed) >= FeedInterval)
        {
            lastFed = time.GetTimestamp();
            Notify("WATCHDOG=1");
        }
    }

    public void OnStatus(DaemonStatus status)
    {
        if (notifier.IsEnabled && time.GetElapsedTime(lastStatus) >= StatusInterval)
        {
            lastStatus = time.GetTimestamp();
            var line = StatusText.OneLine(status).ReplaceLineEndings(" ");
            if (line != shown)
            {
                Notify($"STATUS={shown = line}");
            }
        }
    }

    private void Notify(string state)
    {
        try
        {
            notifier.Notify(new ServiceState(state));
        }
        catch (SocketException)
        {
            // systemd is re-executing itself; the next message reaches it.
        }
    }
}
