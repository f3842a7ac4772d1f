using System.Net.Sockets;
using IrsController.Control.Scheduling;
using IrsController.Control.Status;
using Microsoft.Extensions.Hosting.Systemd;

namespace IrsController.Hosting;

/// <summary>
/// Feeds systemd's watchdog while the loop's <see cref="Pulse"/> beats, and writes the line that "systemctl status"
/// shows. It has a thread of its own, since the socket can block and a transfer can outlast the watchdog.
/// </summary>
/// <param name="watched">The unit has a watchdog.</param>
internal sealed class SystemdReporter(ISystemdNotifier notifier, Pulse pulse, bool watched, TimeProvider time)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan StatusInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(1);

    private long? lastStatus;
    private string shown = "";

    /// <summary>Reports until the process ends.</summary>
    public void Start(Func<DaemonStatus> status, Func<bool> stopping)
    {
        if (notifier.IsEnabled)
        {
            new Thread(Serve) { IsBackground = true, Name = "systemd" }.Start();
        }

        void Serve()
        {
            while (true)
            {
                Thread.Sleep(Interval);
                Report(status(), stopping());
            }
        }
    }

    public void Report(DaemonStatus status, bool stopping)
    {
        var alive = pulse.Overdue < LongestSilence;
        if (alive && watched)
        {
            Notify("WATCHDOG=1");
        }

        if (alive && stopping)
        {
            // On a slow line, Surface:OnExit can need more than the unit's TimeoutStopSec.
            Notify("EXTEND_TIMEOUT_USEC=10000000");
        }

        if (lastStatus is { } last && time.GetElapsedTime(last) < StatusInterval)
        {
            return;
        }

        lastStatus = time.GetTimestamp();
        var line = StatusText.OneLine(status).ReplaceLineEndings(" ");
        if (line != shown)
        {
            shown = line;
            Notify($"STATUS={line}");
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
