using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.IO.Scripts;

/// <summary>A lab's script as its settings describe it. It outlives the script's restarts.</summary>
/// <param name="Folder">Where the script runs.</param>
/// <param name="Section">The settings section, such as Surface:Tiles:left, for messages.</param>
/// <param name="StartTimeoutMs">Takes the place of the time-out until the first answer, if it is longer.</param>
public sealed record ScriptPlan(
    string? Command,
    IReadOnlyList<string> Arguments,
    string Folder,
    string Section,
    int TimeoutMs,
    int StartTimeoutMs
)
{
    public string Command { get; } =
        string.IsNullOrWhiteSpace(Command)
            ? throw new InputException(
                $"{Section}:Command is not set, and the driver Script needs it. "
                    + $"Set it, for example to python3 with the script's name in {Section}:Arguments."
            )
            : Command;

    public string Name { get; init; } = NameOf(Command, Arguments);

    public ScriptLog Log { get; init; } = new(NameOf(Command, Arguments), TimeProvider.System);

    /// <summary>False for a script that only carries a link's bytes, which that link traces.</summary>
    public bool TracesLines { get; init; } = true;

    /// <summary>With the time that it takes to end a script that has not answered.</summary>
    public TimeSpan LongestFirstExchange =>
        TimeSpan.FromMilliseconds(Math.Max(TimeoutMs, StartTimeoutMs)) + ScriptProcess.LongestStop;

    public DeviceException Fault(string text) => new($"{Name}: {text}");

    private static string NameOf(string command, IReadOnlyList<string> arguments) =>
        UserText.Printable(string.Join(' ', [Path.GetFileName(command), .. arguments]), maxLength: 120);
}
