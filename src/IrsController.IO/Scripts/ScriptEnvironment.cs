using System.Diagnostics;

namespace IrsController.IO.Scripts;

/// <summary>The variables that a lab's script or command is started with.</summary>
public static class ScriptEnvironment
{
    /// <summary>The daemon's settings, which may hold its token, and its line to systemd.</summary>
    private static readonly string[] PrivateVariables = ["IRS_", "NOTIFY_SOCKET", "WATCHDOG_"];

    public static void Prepare(ProcessStartInfo start)
    {
        var variables = start.Environment;
        foreach (var name in variables.Keys.ToArray())
        {
            if (PrivateVariables.Any(prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)))
            {
                variables.Remove(name);
            }
        }

        // On Windows, Python would write to a pipe in the local code page.
        variables.TryAdd("PYTHONIOENCODING", "utf-8");

        // An archive has the Python package beside its folder lib, so that "import irsctl" needs no installing.
        var packages = Path.GetFullPath("../python", AppContext.BaseDirectory);
        if (File.Exists(Path.Combine(packages, "irsctl", "__init__.py")))
        {
            variables["PYTHONPATH"] =
                variables.TryGetValue("PYTHONPATH", out var own) && !string.IsNullOrEmpty(own)
                    ? own + Path.PathSeparator + packages
                    : packages;
        }
    }
}
