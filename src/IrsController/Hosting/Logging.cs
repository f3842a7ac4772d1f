using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting.Display;

namespace IrsController.Hosting;

/// <summary>Logs go to standard error: with the time for a person, with a priority for the journal.</summary>
internal static class Logging
{
    private const int MaxQueuedBytes = 1 << 20;

    /// <summary>A terminal that systemd started passes the variable on, so it does not settle this alone.</summary>
    public static bool ToJournal { get; } =
        Environment.GetEnvironmentVariable("JOURNAL_STREAM") is not null && Console.IsErrorRedirected;

    public static LineQueue OpenQueue() =>
        new(StandardStream.WriteError, MaxQueuedBytes, count =>
            WithPriority($"{count} log lines were dropped here, because the log was not read.", LogEventLevel.Warning)
        );

    public static Logger Create(LineQueue lines) =>
        new LoggerConfiguration()
            .MinimumLevel.Override("Microsoft", LogEventLevel.Error)
            .MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal)
            .WriteTo.Sink(new QueueSink(lines))
            .CreateLogger();

    /// <summary>Marks every line, since the journal makes an entry of each.</summary>
    public static string WithPriority(string text, LogEventLevel level)
    {
        var priority = level switch
        {
            LogEventLevel.Fatal => 2,
            LogEventLevel.Error => 3,
            LogEventLevel.Warning => 4,
            LogEventLevel.Information => 6,
            _ => 7,
        };
        return ToJournal ? string.Join('\n', text.TrimEnd().Split('\n').Select(line => $"<{priority}>{line}")) : text;
    }

    private sealed class QueueSink(LineQueue lines) : ILogEventSink
    {
        private readonly MessageTemplateTextFormatter formatter = new(
            (ToJournal ? "" : "{Timestamp:HH:mm:ss} {Level:u4} ") + "{Message:lj}{NewLine}{Exception}"
        );

        public void Emit(LogEvent logEvent)
        {
            using var text = new StringWriter();
            formatter.Format(logEvent, text);
            lines.Add(WithPriority(text.ToString().TrimEnd(), logEvent.Level));
        }
    }
}
