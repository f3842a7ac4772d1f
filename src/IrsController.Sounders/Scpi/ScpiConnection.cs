using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.IO.Links;

namespace IrsController.Sounders.Scpi;

/// <summary>
/// SCPI over a byte link. After a failure it must be closed, or a late reply would answer the next query.
/// </summary>
internal sealed partial class ScpiConnection(IByteLink link, int timeoutMs) : IDisposable
{
    private const int MaxReplyBytes = 4 << 20;
    private const int MaxErrorsShown = 3;
    private const int MaxFencedLines = 8;
    private const int OptionalAnswerMs = 2000;
    private const int LastWordMs = 500;
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(2);

    /// <summary>Longer than a USB serial adapter or a network holds back a reply that has been sent.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(100);

    private readonly LinkReader reader = new(link, MaxReplyBytes);
    private Deadline deadline;
    private CancellationToken cancellation;

    /// <summary>The answer to *IDN?.</summary>
    public string Model { get; private set; } = "";

    public bool HasErrorQueue { get; set; } = true;

    /// <summary>Starts the time allowed for the commands that follow.</summary>
    public void Begin(CancellationToken token)
    {
        deadline = Deadline.InMs(timeoutMs);
        cancellation = token;
    }

    /// <summary>
    /// Drops the replies that an earlier connection gave up on. They come before the answer to *IDN?, or just after it
    /// if that answer is itself an old one.
    /// </summary>
    public void DropLateReplies()
    {
        Identify();
        reader.Drain(QuietTime, deadline, cancellation);
    }

    public void Identify()
    {
        Send("*IDN?");
        string line;
        do
        {
            line = deadline.HasPassed ? throw NoAnswer("*IDN?") : ReadLine("*IDN?");
        } while (Result().IsMatch(line));

        Model = line;
    }

    public void Send(string command) => link.Write(Encoding.ASCII.GetBytes(command + "\n"), deadline, cancellation);

    /// <summary>Refuses an answer that shows that the replies are out of step with the queries.</summary>
    public string Query(string query)
    {
        Send(query);
        var answer = ReadLine(query);
        var fits = query.TrimEnd().EndsWith("*OPC?", StringComparison.OrdinalIgnoreCase)
            ? double.TryParse(answer.Split(';')[^1], CultureInfo.InvariantCulture, out var done) && done == 1
            : answer != Model || query.Contains("IDN?", StringComparison.OrdinalIgnoreCase);
        return fits ? answer : throw new InvalidDataException($"the answer to {query} is {UserText.Quote(answer)}");
    }

    /// <param name="tidy">Commands that may fail, sent before the error queue is cleared.</param>
    public void SetUp(string[] tidy, string[] required)
    {
        Array.ForEach([.. tidy, "*CLS", .. required], Send);
        RequireNoError("its set-up");
    }

    /// <summary>Sends commands that start a sweep, and waits for its end.</summary>
    public void Complete(params string[] commands)
    {
        Array.ForEach(commands, Send);
        Query("*OPC?");

        // A refused trigger completes at once and leaves the old sweep in memory, so only the error queue reveals it.
        RequireNoError("the scan");
    }

    public void RequireNoError(string what)
    {
        var errors = new List<string>();
        while (HasErrorQueue && errors.Count < MaxErrorsShown)
        {
            var answer = Query("SYST:ERR?");
            if (NoError().IsMatch(answer))
            {
                break;
            }

            errors.Add(UserText.Printable(answer));
        }

        if (errors.Count > 0)
        {
            throw new InvalidDataException(
                $"the instrument refused {what} with {string.Join("; ", errors.Distinct())}"
            );
        }
    }

    /// <summary>
    /// After a time-out: a bad query gets no reply, only an entry in the error queue. Null if there is none.
    /// </summary>
    public string? LastWord()
    {
        deadline = Deadline.InMs(LastWordMs);
        try
        {
            return HasErrorQueue && Model != "" && Query("SYST:ERR?") is var answer && ErrorEntry().IsMatch(answer)
                ? UserText.Printable(answer)
                : null;
        }
        catch (Exception error) when (error is TimeoutException or DeviceException or InvalidDataException)
        {
            return null;
        }
    }

    /// <summary>Whether the instrument answers a query with numbers. It costs a wait if it does not.</summary>
    public bool Answers(string query)
    {
        deadline = Deadline.InMs(Math.Min(timeoutMs / 2, OptionalAnswerMs));
        var answers = true;
        try
        {
            QueryNumbers(query);
        }
        catch (Exception error) when (error is TimeoutException or InvalidDataException)
        {
            answers = false;
        }

        Begin(cancellation);
        if (!answers)
        {
            Fenced("*CLS");
        }

        return answers;
    }

    /// <summary>
    /// Sends commands that may or may not be answered, and returns all that comes before the answer to a *IDN? sent
    /// after them.
    /// </summary>
    public List<string> Fenced(string commands)
    {
        Send($"{commands}\n*IDN?");

        // The rest of LibreVNA's answer changes when its device is unplugged.
        var maker = Model.Split(',')[0];
        var lines = new List<string>();
        while (ReadLine(commands.Split('\n')[^1]) is var line && line.Split(',')[0] != maker)
        {
            lines.Add(line);
            if (lines.Count > MaxFencedLines)
            {
                throw new InvalidDataException("the instrument sends lines that nobody asked for");
            }
        }

        return lines;
    }

    /// <summary>Waits between two polls.</summary>
    public void Pause(string awaited)
    {
        if (deadline.HasPassed)
        {
            throw new TimeoutException($"no {awaited}");
        }

        Deadline.Sleep(PollInterval, cancellation);
    }

    /// <summary>At least one number, from text or from a definite-length block of little-endian doubles.</summary>
    public double[] QueryNumbers(string query)
    {
        Send(query);
        var first = (char)Take(1, query)[0];
        return first == '#' ? ReadBlock(query) : ParseNumbers(first == '\n' ? "" : first + ReadRest(query), query);
    }

    /// <param name="unit">A word that may follow each number.</param>
    public static double[] ParseNumbers(string text, string query, string unit = "") =>
        Array.ConvertAll(text.Trim().TrimEnd(',').Split(',', StringSplitOptions.TrimEntries), field =>
            double.TryParse(
                field.EndsWith(unit, StringComparison.OrdinalIgnoreCase) ? field[..^unit.Length] : field,
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out var number
            )
                ? number
                : throw new InvalidDataException(
                    text.StartsWith('#')
                        ? $"the reply to {query} is a binary block where text should be (send FORM ASC in the set-up)"
                        : $"the reply to {query} holds {UserText.Quote(field)} where a number should be"
                )
        );

    public void Dispose() => link.Dispose();

    /// <summary>Its data can hold LF, so it is read by count.</summary>
    private double[] ReadBlock(string query)
    {
        if (
            Take(1, query) is not [>= (byte)'1' and <= (byte)'9' and var digits]
            || !int.TryParse(Take(digits - '0', query), out var length)
            || length <= 0
            || length % sizeof(double) != 0
        )
        {
            throw new InvalidDataException($"the reply to {query} is not a block of doubles");
        }

        if (length > MaxReplyBytes)
        {
            throw TooLong(query);
        }

        var values = MemoryMarshal.Cast<byte, double>(Take(length, query)).ToArray();
        return ReadRest(query) is "" or "\r"
            ? values
            : throw new InvalidDataException($"the reply to {query} is longer than its header says");
    }

    /// <summary>Skips empty lines, with which older LibreVNA programs answer each command.</summary>
    private string ReadLine(string query)
    {
        var line = ReadRest(query).Trim();
        while (line == "")
        {
            line = deadline.HasPassed ? throw NoAnswer(query) : ReadRest(query).Trim();
        }

        return line;
    }

    private string ReadRest(string query)
    {
        var line = reader.ReadLine(deadline, cancellation);
        return reader.Overruns > 0 ? throw TooLong(query) : line ?? throw NoAnswer(query);
    }

    private byte[] Take(int count, string query) =>
        reader.ReadBytes(count, deadline, cancellation) ?? throw NoAnswer(query);

    private static TimeoutException NoAnswer(string query) => new($"no answer to {query}");

    private static InvalidDataException TooLong(string query) =>
        new($"the reply to {query} is longer than {MaxReplyBytes} bytes");

    /// <summary>A block, or a line that begins with a number. No maker has such a name.</summary>
    [GeneratedRegex(@"^(#|[+-]?[\d.]+(e[+-]?\d+)?\s*(dB[mW]?|m?W)?\s*([,;]|$))", RegexOptions.IgnoreCase)]
    private static partial Regex Result();

    [GeneratedRegex(@"^([+-]?0+\s*(,|$)|""?No error)", RegexOptions.IgnoreCase)]
    private static partial Regex NoError();

    [GeneratedRegex(@"^[+-]?[1-9]\d*\s*,\s*[""'A-Za-z]")]
    private static partial Regex ErrorEntry();
}
