using System.Diagnostics;

namespace IrsController.Rigs;

/// <summary>The real program, as built beside the test project that refers to it.</summary>
public static class Irsctl
{
    public static CommandResult Run(params string[] arguments) => Command.Run(StartInfo(arguments));

    public static ProcessStartInfo StartInfo(params string[] arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "irsctl.dll"), .. arguments]) { WorkingDirectory = AppContext.BaseDirectory };
}
