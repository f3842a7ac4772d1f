using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting;
using Serilog.Formatting.Display;

namespace IrsController.Hosting;

/// <summary>Logs go to standard error: with the time for a person, with a priority for the journal.</summary>
internal static class Logging
{
    /// <summary>A terminal that systemd started passes the variable on, so it does not settle this alone.</summary>
    public static bool ToJournal { get; } =
        Environment.GetEnvironmentVariable("JOURNAL_STREAM") is not null && Console.IsErrorRedirected;

    public static Logger Create() =>
        new LoggerConfiguration()
            .MinimumLevel.Override("Microsoft", LogEventLevel.Error)
            .MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal)
            .WriteTo.Console(
                ToJournal
                    ? new JournalFormatter()
                    : new MessageTemplateTextFormatter(
                        "{Timestamp:HH:mm:ss} {Level:u4} {Message:lj}{NewLine}{Exception}"
                    ),
                standardErrorFromLevel: LogEventLevel.Verbose
            )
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

    private sealed class JournalFormatter : ITextFormatter
    {
        private readonly MessageTemplateTextFormatter message = new("{Message:lj}{NewLine}{Exception}");

        public void Format(LogEvent logEvent, TextWriter output)
        {
            using var text = new StringWriter();
            message.Format(logEvent, text);
            output.WriteLine(WithPriority(text.ToString(), logEvent.Level));
        }
    }
}
