using System.Text;
using IrsController.Control.Hardware;
using IrsController.Control.Settings;
using IrsController.IO;
using Serilog.Events;

namespace IrsController.Hosting;

/// <summary>Puts the <see cref="ExchangeTrace"/> into the log, with times, up to Log:TraceMaxMb.</summary>
/// <param name="always">--trace, which holds whatever the settings say.</param>
internal sealed class TraceWriter(bool always, LineQueue lines, ILogger log, TimeProvider time) : ILoopListener
{
    private LogSettings? inForce;
    private string[] secrets = [];
    private long bytesLeft;

    public void OnSettings(AppSettings settings)
    {
        if (settings.Log == inForce)
        {
            return;
        }

        inForce = settings.Log;

        // A script or an instrument could echo the token, and the trace shows bytes as text or as hex.
        secrets = settings.Http.Token is { Length: > 0 } token
            ? [token, BitConverter.ToString(Encoding.UTF8.GetBytes(token)).Replace('-', ' ')]
            : [];
        Interlocked.Exchange(ref bytesLeft, (long)(inForce.TraceMaxMb * 1e6));
        ExchangeTrace.SendTo(always || inForce.Trace ? Write : null);
    }

    private void Write(string exchange)
    {
        var shown = secrets.Aggregate(exchange, (text, secret) => text.Replace(secret, "[token]"));
        var line = Logging.WithPriority(
            $"{time.GetLocalNow():HH:mm:ss.ffffff} TRACE {shown}",
            LogEventLevel.Information
        );
        var left = Interlocked.Add(ref bytesLeft, -(line.Length + 1));
        if (left >= 0)
        {
            lines.Add(line, minor: true);
        }
        else if (left + line.Length + 1 >= 0)
        {
            ExchangeTrace.SendTo(null);
            log.Warning("The byte log has reached Log:TraceMaxMb, and stops. Change that key to begin it again.");
        }
    }
}
