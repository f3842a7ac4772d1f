using IrsController.Control.Settings;
using IrsController.Hosting;
using IrsController.IO;
using IrsController.IO.Scripts;

namespace IrsController.Doctor;

/// <summary>While it lives, what scripts print and the trace go to standard error, as the daemon logs them.</summary>
internal sealed class DeviceLog : IDisposable
{
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(5);

    private readonly LineQueue lines = Logging.OpenQueue();
    private readonly Serilog.Core.Logger log;

    public DeviceLog(AppSettings settings, bool trace)
    {
        log = Logging.Create(lines);
        ScriptLog.SendTo(line => log.Information("{Line}", line));
        new TraceWriter(trace, lines, log, TimeProvider.System).OnSettings(settings);
    }

    public void Dispose()
    {
        ScriptLog.SendTo(null);
        ExchangeTrace.SendTo(null);
        lines.Drain(DrainTime);
        log.Dispose();
    }
}
