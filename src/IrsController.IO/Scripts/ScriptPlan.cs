namespace IrsController.IO.Scripts;

/// <summary>A lab's script as its settings describe it. It outlives the script's restarts.</summary>
/// <param name="Folder">Where the script runs.</param>
/// <param name="Section">The settings section, such as Surface:Tiles:left, for messages.</param>
/// <param name="StartTimeoutMs">Takes the place of the time-out until the first answer, if it is longer.</param>
internal sealed record ScriptPlan(
    string Command,
    IReadOnlyList<string> Arguments,
    string Folder,
    string Section,
    int TimeoutMs,
    int StartTimeoutMs
)
{
    public string Name { get; } =
        Text.UserText.Printable(string.Join(' ', [Path.GetFileName(Command), .. Arguments]), maxLength: 120);

    public ScriptLog Log { get; } = new(Section, TimeProvider.System);

    /// <summary>With the time that it takes to end a script that has not answered.</summary>
    public TimeSpan LongestFirstExchange =>
        TimeSpan.FromMilliseconds(Math.Max(TimeoutMs, StartTimeoutMs)) + ScriptProcess.LongestStop;

    public DeviceException Fault(string text) => new($"{Name}: {text}");
}
