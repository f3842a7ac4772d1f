using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace IrsController.IO.Scripts;

/// <summary>
/// A script's process and all that it starts. On Linux it has a session of its own, so that Ctrl+C reaches irsctl
/// alone, which may still need the script; and a guard, which ends them all even if irsctl is killed.
/// On Windows a hidden console of its own and a job do the same. On macOS it is only deaf to Ctrl+C.
/// </summary>
public sealed partial class ScriptProcess : IDisposable
{
    private const string MarkName = "IRSCTL_SCRIPT_RUN";

    /// <summary>
    /// Reads the script's pid, then waits for its own input to close, which the kernel does however irsctl ends.
    /// A descendant that has left the process group is found by the mark in its environment.
    /// </summary>
    private const string Guard = """
        exec >/dev/null 2>&1
        trap '' HUP INT TERM
        mark=$1
        read -r script
        read -r _
        signal() {
            marked=$(grep -lszxF "$mark" /proc/[0-9]*/environ | cut -d/ -f3)
            kill "-$1" $marked
            kill "-$1" "-$script" || [ -n "$marked" ]
        }
        await() { for _ in 1 2 3 4 5 6 7 8; do "$@" || return 0; sleep 0.05; done; return 1; }
        await kill -0 "$script"
        signal TERM && { await signal 0 || await signal KILL; }
        """;

    private static readonly TimeSpan GraceTime = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan GuardTime = TimeSpan.FromSeconds(3);

    public static TimeSpan LongestStop => GuardTime + 2 * GraceTime;

    private readonly Process? guard;
    private readonly Stream? guardInput;
    private readonly SafeHandle? job;
    private readonly Process script;

    /// <param name="onExit">Is called on another thread.</param>
    public ScriptProcess(ScriptPlan plan, Action onExit)
    {
        var mark = Guid.NewGuid().ToString("N");
        var start = Describe([Locate(plan), .. plan.Arguments], plan.Folder);
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        start.Environment[MarkName] = mark;
        start.Environment["PYTHONUNBUFFERED"] = "1";
        try
        {
            if (OperatingSystem.IsLinux())
            {
                guard = Process.Start(Describe(["/bin/sh", "-c", Guard, "irsctl-guard", $"{MarkName}={mark}"], "/"))!;
                guardInput = guard.StandardInput.BaseStream;
            }

            script = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            guardInput?.Dispose();
            guard?.Dispose();
            throw plan.Fault($"cannot be started. {error.Message}");
        }

        job = OperatingSystem.IsWindows() ? WindowsJob.Enclose(script) : null;

        // On Windows the pipe comes with a buffer, in which a request would stay.
        Input = script.StandardInput.BaseStream is FileStream buffered
            ? new FileStream(buffered.SafeFileHandle, FileAccess.Write, bufferSize: 0)
            : script.StandardInput.BaseStream;
        TellGuard(script.Id);
        script.Exited += (_, _) =>
        {
            // At once, since another process may be given the pid later.
            guardInput?.Dispose();
            onExit();
        };
        script.EnableRaisingEvents = true;
    }

    public Stream Input { get; }

    public Stream Output => script.StandardOutput.BaseStream;

    public Stream Errors => script.StandardError.BaseStream;

    /// <summary>Asks the kernel, since Process learns of an exit only later, on another thread.</summary>
    public bool HasEnded => script.HasExited || (OperatingSystem.IsLinux() && HasEndedOnLinux(script.Id));

    /// <summary>Null if the script is still running after a short wait.</summary>
    public int? AwaitExitCode() => script.WaitForExit(GraceTime) ? script.ExitCode : null;

    /// <summary>Closes the script's input, then sends SIGTERM, then SIGKILL. Returns once all have ended.</summary>
    public void Dispose()
    {
        Input.Dispose();
        guardInput?.Dispose();
        guard?.WaitForExit(GuardTime);
        if (!script.WaitForExit(GraceTime))
        {
            Kill();
        }

        job?.Dispose();
        guard?.Dispose();
        script.Dispose();
    }

    /// <summary>macOS has no setsid program, but a signal that is ignored stays so across exec.</summary>
    internal static string[] DeafToTheTerminal(string[] command) =>
        ["/bin/sh", "-c", "trap '' HUP INT; exec \"$@\"", "sh", .. command];

    private static ProcessStartInfo Describe(string[] command, string folder)
    {
        string[] whole =
            OperatingSystem.IsLinux() ? [ProgramSearch.Find("setsid", "/bin", "/usr/bin") ?? "setsid", .. command]
            : OperatingSystem.IsWindows() ? command
            : DeafToTheTerminal(command);
        var start = new ProcessStartInfo(whole[0], whole[1..]);
        start.WorkingDirectory = folder;
        start.RedirectStandardInput = true;
        start.CreateNoWindow = true;
        ScriptEnvironment.Prepare(start);
        return start;
    }

    private static string Locate(ScriptPlan plan)
    {
        if (ProgramSearch.Find(plan.Command, plan.Folder) is { } program)
        {
            return program;
        }

        var beside = Path.Combine(Path.GetFullPath(plan.Folder), plan.Command);
        var makeExecutable = OperatingSystem.IsWindows() ? "Set" : "Run 'chmod +x' on it, or set";
        throw plan.Fault(
            File.Exists(beside)
                ? $"cannot be started, since {beside} is not executable. {makeExecutable} "
                    + $"{plan.Section}:Command to its interpreter, such as python3, and name it in Arguments."
            : ProgramSearch.IsPython(plan.Command)
                ? "cannot be started, since Python was not found. Install Python 3, or set "
                    + $"{plan.Section}:Command to its full path."
            : $"cannot be started, since there is no program '{plan.Command}'. {plan.Section}:Command must be "
                + $"one executable program; its arguments go in {plan.Section}:Arguments."
        );
    }

    private static bool HasEndedOnLinux(int pid)
    {
        const int ByPid = 1;
        const int ExitedNoHangNoReap = 0x4 | 0x1 | 0x0100_0000;

        // A siginfo_t, whose first field stays 0 while the child runs.
        Span<int> info = stackalloc int[32];
        return WaitId(ByPid, pid, info, ExitedNoHangNoReap) < 0 || info[0] != 0;
    }

    private void TellGuard(int pid)
    {
        try
        {
            guardInput?.Write(System.Text.Encoding.ASCII.GetBytes($"{pid}\n"));
        }
        catch (IOException)
        {
            // Without its guard, the script is still killed on disposal.
        }
    }

    private void Kill()
    {
        try
        {
            script.Kill(entireProcessTree: true);
            script.WaitForExit(GraceTime);
        }
        catch (Exception error) when (error is Win32Exception or AggregateException)
        {
            // A process of another user, as under sudo, has only the end of its input to go by.
        }
    }

    [LibraryImport("libc", EntryPoint = "waitid")]
    private static partial int WaitId(int kind, int id, Span<int> info, int options);
}
