using System.Text;
using IrsController.Formats.Text;

namespace IrsController.IO.Scripts;

/// <summary>One run of a lab's script: a line of JSON in, one with the same id out. One call at a time.</summary>
public sealed class RunningScript : IDisposable
{
    private const int KeptLines = 3;
    private const int MaxShownChars = 300;
    private static readonly TimeSpan LastWordsTime = TimeSpan.FromMilliseconds(300);

    /// <summary>No id is used twice, so an answer that outlives its script in some relay cannot fit.</summary>
    private static long lastId;

    private readonly ScriptPlan plan;
    private readonly Action? onDropped;
    private readonly ScriptProcess process;
    private readonly Thread outputReader;
    private readonly Thread errorReader;
    private int missedAnswers;

    // The readers' threads share these, under the gate.
    private readonly object gate = new();
    private readonly Queue<string> lastErrors = [];
    private string? lastOutput;
    private long? awaitedId;
    private long? abandonedId;
    private ScriptAnswer? answer;
    private Deadline deadline;
    private bool hasAnswered;
    private bool isGone;

    /// <param name="onDropped">Is called, on another thread, for each answer that nobody waits for.</param>
    public RunningScript(ScriptPlan plan, Action? onDropped = null)
    {
        this.plan = plan;
        this.onDropped = onDropped;
        TimeoutMs = plan.TimeoutMs;
        process = new ScriptProcess(plan, NoteGone);
        ExchangeTrace.Note(plan.Name, "started");
        outputReader = ScriptOutput.Drain(process.Output, OnOutput, NoteGone);
        errorReader = ScriptOutput.Drain(process.Errors, OnError);
    }

    /// <summary>At first the plan's.</summary>
    public int TimeoutMs { get; set; }

    /// <summary>False once the script has ended or stopped reading, or has missed two answers in a row.</summary>
    public bool IsUsable => !isGone && missedAnswers < 2 && !process.HasEnded;

    /// <summary>Sends a request, and waits for the answer with its id. One that reports failure is a fault.</summary>
    /// <param name="fields">The request's other fields as JSON, each after a comma.</param>
    /// <param name="example">The fields of a good answer, for the message if none comes.</param>
    public ScriptAnswer Ask(string fields, string example, CancellationToken cancellation)
    {
        RequireRunning();
        var id = Interlocked.Increment(ref lastId);
        var request = Encoding.ASCII.GetBytes($"{{\"id\": {id}{fields}}}\n");
        bool isStarting;
        int allowedMs;
        lock (gate)
        {
            isStarting = !hasAnswered && plan.StartTimeoutMs > TimeoutMs;
            allowedMs = isStarting ? plan.StartTimeoutMs : TimeoutMs;
            deadline = Deadline.InMs(allowedMs);
            awaitedId = id;
            answer = null;
        }

        try
        {
            Send(request, allowedMs, cancellation);
            if (Await(cancellation) is { } result)
            {
                missedAnswers = 0;
                return RequireSuccess(result);
            }
        }
        finally
        {
            lock (gate)
            {
                abandonedId = answer is null ? id : null;
                awaitedId = null;
            }
        }

        RequireRunning();
        missedAnswers++;
        ExchangeTrace.Note(plan.Name, $"no answer within {allowedMs} ms");
        throw plan.Fault(
            isStarting
                ? $"gave no first answer within {allowedMs} ms. It must print a line such as "
                    + $"{{\"id\": 7, {example}}} with the request's id, and flush its output. If it is only slow to "
                    + $"start, raise {plan.Section}:StartTimeoutMs.{LastWords()}"
                : $"did not answer within {allowedMs} ms. If it needs longer, raise {plan.Section}:TimeoutMs."
        );
    }

    /// <summary>Waits, for the rest of its time, until a request whose wait was cancelled has been answered.</summary>
    public void AwaitAbandoned(CancellationToken cancellation)
    {
        if (!WaitUntil(() => abandonedId is null, cancellation))
        {
            RequireRunning();
            throw plan.Fault("did not answer a request that was interrupted.");
        }
    }

    /// <exception cref="DeviceException">The script has ended. The message has its last words.</exception>
    public void RequireRunning()
    {
        if (!isGone && !process.HasEnded)
        {
            return;
        }

        var ending = process.AwaitExitCode() switch
        {
            null => "closed its input or output",
            > 128 and <= 128 + 64 and var code when !OperatingSystem.IsWindows() => $"was ended by signal {code - 128}",
            var code => $"ended with exit code {code}",
        };
        errorReader.Join(LastWordsTime);
        ExchangeTrace.Note(plan.Name, ending);
        var python = ProgramSearch.IsPython(plan.Command)
            ? $" If {ProgramSearch.Find(plan.Command, plan.Folder)} lacks a library, name another Python in the "
                + "settings."
            : "";
        throw plan.Fault($"{ending}. It must keep running, and answer each line of its input.{python}{LastWords()}");
    }

    public void Dispose()
    {
        process.Dispose();
        errorReader.Join(LastWordsTime);
        ExchangeTrace.Note(plan.Name, "stopped");
    }

    private ScriptAnswer RequireSuccess(ScriptAnswer result) =>
        result.Error is { } error ? throw plan.Fault($"reported an error: {error}")
        : result.Denial is { } denial
            ? throw plan.Fault(
                $"answered \"ok\": {denial}, so it did not confirm its work and the answer is not used. "
                    + "Check its device, and have it give the cause in \"error\"."
            )
        : result;

    /// <summary>A large pattern fills the pipe if the script is not reading, so writing has a deadline too.</summary>
    private void Send(byte[] request, int allowedMs, CancellationToken cancellation)
    {
        if (plan.TracesLines)
        {
            ExchangeTrace.Sent(plan.Name, request);
        }

        try
        {
            if (!process.Input.WriteAsync(request, CancellationToken.None).AsTask().Wait(allowedMs, cancellation))
            {
                NoteGone();
                throw plan.Fault(
                    $"did not read its input within {allowedMs} ms. It must read each line as it comes.{LastWords()}"
                );
            }
        }
        catch (Exception error) when (error is IOException or AggregateException)
        {
            NoteGone();
        }
    }

    private ScriptAnswer? Await(CancellationToken cancellation)
    {
        if (!WaitUntil(() => answer is not null, cancellation) && isGone)
        {
            // The news of an exit can overtake the script's last line.
            outputReader.Join(LastWordsTime);
        }

        return answer;
    }

    private bool WaitUntil(Func<bool> isDone, CancellationToken cancellation)
    {
        lock (gate)
        {
            while (!isDone() && !isGone && !deadline.HasPassed)
            {
                cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(gate, deadline.NextSlice);
            }

            return isDone();
        }
    }

    private void OnOutput(ReadOnlySpan<byte> line)
    {
        if (plan.TracesLines)
        {
            ExchangeTrace.Received(plan.Name, line);
        }

        if (ScriptAnswer.Parse(line) is not { } received)
        {
            lastOutput = Log(line);
            return;
        }

        lock (gate)
        {
            if (received.Id == awaitedId && answer is null)
            {
                answer = received;
                hasAnswered = true;
                Monitor.Pulse(gate);
                return;
            }

            if (received.Id == abandonedId)
            {
                // The script turns to the present request only now, so its time starts again.
                deadline = Deadline.InMs(TimeoutMs);
                abandonedId = null;
                hasAnswered = true;
                Monitor.Pulse(gate);
            }
        }

        lastOutput = received.ToString();
        ExchangeTrace.Note(plan.Name, $"dropped the answer with id {received.Id}, which nothing waits for");
        onDropped?.Invoke();
    }

    private void OnError(ReadOnlySpan<byte> line)
    {
        var text = Log(line);
        ExchangeTrace.Note(plan.Name, $"stderr: {text}");
        lock (gate)
        {
            lastErrors.Enqueue(text);
            if (lastErrors.Count > KeptLines)
            {
                lastErrors.Dequeue();
            }
        }
    }

    private string Log(ReadOnlySpan<byte> line)
    {
        var start = line[..Math.Min(line.Length, 4 * MaxShownChars)];
        var text = UserText.Printable(Encoding.UTF8.GetString(start), MaxShownChars);
        plan.Log.Write(text);
        return text;
    }

    private void NoteGone()
    {
        lock (gate)
        {
            isGone = true;
            Monitor.Pulse(gate);
        }
    }

    private string LastWords()
    {
        lock (gate)
        {
            return (lastOutput is null ? "" : $" Its last output: {lastOutput}")
                + (lastErrors.Count == 0 ? "" : $" Its last error lines: {string.Join(" | ", lastErrors)}");
        }
    }
}
