using System.Runtime.InteropServices;

namespace IrsController.IO.Scripts;

/// <summary>Finds the program that a Command setting names.</summary>
public static partial class ProgramSearch
{
    private static readonly string[] Endings = OperatingSystem.IsWindows() ? [".exe", ".com", ".bat", ".cmd"] : [""];

    /// <summary>A bare name is looked for on the PATH, then in the folder. Null if there is no such program.</summary>
    public static string? Find(string command, string folder) =>
        Find(command, folder, Environment.GetEnvironmentVariable("PATH") ?? "");

    internal static bool IsPython(string command) => command is "python" or "python3";

    internal static string? Find(string command, string folder, string searchPath)
    {
        var folders = searchPath
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Select(each => each.Trim('"'))
            .Append(folder)
            .ToArray();
        return IsPython(command) ? FindPython(command, folders)
            : Path.GetFileName(command) == command ? First(folders, command)
            : First([folder], command);
    }

    /// <summary>Either name means the user's Python, so that one settings file serves on every system.</summary>
    private static string? FindPython(string name, string[] folders)
    {
        if (!OperatingSystem.IsWindows())
        {
            return First(folders, name) ?? First(folders, "python3", "python");
        }

        // Without the Store's Python, the python.exe and python3.exe in WindowsApps only advertise it.
        // The installer from python.org leaves Python off the PATH by default, and puts its launcher "py" there.
        var outsideStore = folders.Where(each => !each.Contains(@"\WindowsApps", StringComparison.OrdinalIgnoreCase));
        return First(outsideStore, "python", "python3") ?? First(folders, "py") ?? First(folders, "python", "python3");
    }

    private static string? First(IEnumerable<string> folders, params string[] names) =>
        folders
            .SelectMany(folder => names.Select(name => Path.Combine(Path.GetFullPath(folder), name)))
            .SelectMany(path => Endings.Select(ending => HasEnding(path, ending) ? path : path + ending))
            .FirstOrDefault(IsProgram);

    private static bool HasEnding(string path, string ending) =>
        path.EndsWith(ending, StringComparison.OrdinalIgnoreCase);

    private static bool IsProgram(string path) =>
        File.Exists(path) && (OperatingSystem.IsWindows() || Access(path, mode: 1) == 0);

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);
}
