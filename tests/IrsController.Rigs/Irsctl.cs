using System.Diagnostics;
using System.Text.Json.Nodes;

namespace IrsController.Rigs;

/// <summary>
/// The real program: as built beside the project that refers to it, or the command in the variable IRSCTL_UNDER_TEST.
/// </summary>
public static class Irsctl
{
    private static readonly string[] Program = Environment.GetEnvironmentVariable("IRSCTL_UNDER_TEST") is { } other
        ? [other]
        : ["dotnet", Path.Combine(AppContext.BaseDirectory, "irsctl.dll")];

    public static CommandResult Run(params string[] arguments) => Command.Run(StartInfo(arguments));

    public static JsonNode Json(params string[] arguments) => JsonNode.Parse(Run([.. arguments, "--json"]).Succeeded());

    /// <summary>
    /// Its working directory has an empty settings file, so an installed irsctl's settings cannot leak in.
    /// </summary>
    public static ProcessStartInfo StartInfo(params string[] arguments) =>
        new(Program[0], [.. Program[1..], .. arguments])
        {
            WorkingDirectory = Rig.InRepository("tests/IrsController.Rigs"),
        };
}
