namespace IrsController.Rigs.Scripts;

/// <summary>Writes small device scripts in Python, and looks for the processes that they leave.</summary>
public static class TestScript
{
    /// <summary>The interpreter itself, since a version manager's launcher on the PATH is slow.</summary>
    public static string Python
    {
        get
        {
            Rig.RequireLinux();
            return field ??= Command.Run(Rig.Python(), "-c", "import sys; print(sys.executable)").Succeeded().Trim();
        }
    }

    /// <param name="onRequest">Runs with `request`, its number `n` from 1, and `say(**fields)`, which answers.</param>
    public static string Write(ScratchFolder folder, string onRequest, string atStart = "", string name = "device.py")
    {
        folder.Write(
            name,
            $$"""
            import json, os, signal, subprocess, sys, time
            def say(**fields):
                print(json.dumps({"id": request["id"], **fields}))
            {{atStart}}
            for n, line in enumerate(sys.stdin, 1):
                request = json.loads(line)
                {{onRequest.ReplaceLineEndings("\n    ")}}

            """
        );
        return name;
    }

    /// <summary>The living processes whose working directory is this folder.</summary>
    public static string[] RunningIn(ScratchFolder folder) =>
        [.. Directory.GetDirectories("/proc").Where(process => WorkingDirectory(process) == folder.Root)];

    private static string WorkingDirectory(string process)
    {
        try
        {
            return new DirectoryInfo(Path.Combine(process, "cwd")).LinkTarget;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
