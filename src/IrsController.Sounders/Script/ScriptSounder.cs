using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.IO.Scripts;

namespace IrsController.Sounders.Script;

/// <summary>Takes readings from a lab's own script, which keeps running between them.</summary>
/// <param name="folder">Where the settings file is.</param>
public sealed class ScriptSounder(SourceSettings settings, string folder) : IReadingSounder
{
    /// <summary>A radio that was unplugged fails for good, until a new run of the script opens it again.</summary>
    public const int FailuresBeforeRestart = 10;

    private readonly ScriptPlan plan = new(
        settings.Command,
        settings.Arguments,
        folder,
        settings.Section(),
        settings.TimeoutMs,
        settings.StartTimeoutMs
    );
    private readonly NoteBoard notes = new();
    private RunningScript? script;
    private int failuresInARow;
    private long dropped;

    public string Identity => $"script {plan.Name}";

    public bool Pretends { get; private set; }

    public long DroppedFrames => Interlocked.Read(ref dropped);

    public IReadOnlyList<string> Notes => notes.All;

    public Reading Read(CancellationToken cancellation)
    {
        script ??= new RunningScript(plan, () => Interlocked.Increment(ref dropped));
        try
        {
            var example = settings.Measures == Measures.Response ? "\"re\": 0.1, \"im\": -0.2" : "\"powerDbm\": -61.5";
            var reading = Interpret(script.Ask("", example, cancellation));
            failuresInARow = 0;
            return reading;
        }
        catch (DeviceException)
        {
            failuresInARow++;
            if (!script.IsUsable || failuresInARow == FailuresBeforeRestart)
            {
                Dispose();
            }

            throw;
        }
    }

    public void Dispose()
    {
        script?.Dispose();
        script = null;
        failuresInARow = 0;
    }

    private Reading Interpret(ScriptAnswer answer)
    {
        Pretends = answer.IsSimulated;

        // A script may think that it reports a failure with "valid": false or "status": "overflow".
        foreach (var name in answer.FieldsBesides("frequencyHz", "simulated"))
        {
            notes.Add(
                "fields",
                $"The field {UserText.Quote(name)} of the script's answers is ignored. "
                    + "Only \"error\" or \"ok\": false marks a reading as failed."
            );
        }

        try
        {
            return settings.Measures == Measures.Response
                ? ScriptReading.Response(answer, plan.Section)
                : Power(answer);
        }
        catch (InputException problem)
        {
            Interlocked.Increment(ref dropped);
            throw plan.Fault(problem.Message);
        }
    }

    private Reading Power(ScriptAnswer answer)
    {
        if (settings.Measures is null && answer["re"] is not null)
        {
            notes.Set(
                "phase",
                "The script's answers have re and im, of which only the power is used. "
                    + $"If their phase is stable, set {plan.Section}:Measures to Response."
            );
        }

        return ScriptReading.Power(answer, plan.Section);
    }
}
