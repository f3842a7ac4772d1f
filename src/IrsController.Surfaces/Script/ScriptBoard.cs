using System.Text.Json;
using IrsController.Beamforming;
using IrsController.IO.Scripts;

namespace IrsController.Surfaces.Script;

/// <summary>
/// A board that a lab's own script drives. After any fault the script is ended before another starts, so one that
/// was late cannot change the elements behind a later pattern.
/// </summary>
public sealed class ScriptBoard(ScriptPlan plan, BoardShape shape) : IBoard
{
    private readonly RunningScript script = new(plan);
    private bool offersReadBack;

    public string Identity => $"script {plan.Name}";

    public BoardShape Shape => shape;

    public bool Pretends { get; private set; }

    /// <param name="folder">Where the settings file is.</param>
    public static BoardPlan Plan(BoardSettings settings, string section, string folder)
    {
        var plan = new ScriptPlan(
            settings.Command,
            settings.Arguments,
            folder,
            section,
            settings.TimeoutMs,
            settings.StartTimeoutMs
        );
        var elements = settings.Elements
            ?? throw new InputException(
                $"{section}:Elements is not set, and the driver Script needs it. Set it, and PhaseBits unless it is 1."
            );
        var shape = settings.ShapeOf(elements);
        return new BoardPlan(shape, _ => new ScriptBoard(plan, shape))
        {
            ConfirmedBy = Confirmation.Script,
            LongestConnectAndUpdate = _ => plan.LongestFirstExchange,
        };
    }

    public void Apply(byte[] states, CancellationToken cancellation)
    {
        var answer = Ask($", \"states\": [{string.Join(", ", states)}]", cancellation);
        Pretends = answer.IsSimulated;
        offersReadBack = answer["canReadBack"]?.ValueKind == JsonValueKind.True;
    }

    public void Verify(byte[] states, CancellationToken cancellation)
    {
        script.RequireRunning();
        if (offersReadBack && !Matches(Ask(", \"readBack\": true", cancellation)["states"], states))
        {
            throw plan.Fault("read back other states than it had confirmed. Check the board's power and its cable.");
        }
    }

    /// <summary>A script reads back only what it has confirmed, so this can only find that it has ended.</summary>
    public byte[]? ReadBack(CancellationToken cancellation)
    {
        script.RequireRunning();
        return null;
    }

    public void Dispose() => script.Dispose();

    private static bool Matches(JsonElement? held, byte[] states) =>
        held is { ValueKind: JsonValueKind.Array } list
        && list.EnumerateArray()
            .Select(state => state.ValueKind == JsonValueKind.Number ? state.GetDouble() : -1)
            .SequenceEqual(states.Select(state => (double)state));

    private ScriptAnswer Ask(string fields, CancellationToken cancellation)
    {
        // With two requests open, a script with threads could carry out the older one last.
        script.AwaitAbandoned(cancellation);
        var answer = script.Ask(fields, "\"ok\": true", cancellation);
        return answer["ok"]?.ValueKind == JsonValueKind.True
            ? answer
            : throw plan.Fault("did not confirm the pattern. Its answer must have \"ok\": true, or an \"error\".");
    }
}
