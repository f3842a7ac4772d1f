using System.Net;
using System.Net.Sockets;
using Xunit;

namespace IrsController.Rigs;

/// <summary>Finds what tests need. A missing rig skips a [SkippableFact] for a user, and fails it in CI.</summary>
public static class Rig
{
    public static string RepositoryRoot { get; } = FindRepositoryRoot();

    public static string InRepository(string relativePath) => Path.GetFullPath(relativePath, RepositoryRoot);

    public static void Require(bool present, string whatIsMissing)
    {
        if (!present && Environment.GetEnvironmentVariable("CI") == "true")
        {
            throw new InvalidOperationException($"CI lacks a rig: {whatIsMissing}");
        }

        Skip.IfNot(present, whatIsMissing);
    }

    public static void RequireLinux() => Require(OperatingSystem.IsLinux(), "This test needs Linux.");

    /// <summary>The full path of a program on PATH.</summary>
    public static string Program(string name)
    {
        var path = OnPath(name).FirstOrDefault();
        Require(path is not null, $"{name} is not on PATH.");
        return path;
    }

    /// <summary>A Python that has these modules. The first on PATH may be a bare one.</summary>
    public static string Python(params string[] modules)
    {
        var python = OnPath("python3")
            .FirstOrDefault(path =>
                Command.Run(path, "-c", $"import {string.Join(", ", ["sys", .. modules])}").ExitCode == 0
            );
        Require(python is not null, $"No python3 on PATH has {string.Join(", ", modules)}.");
        return python;
    }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>Other people's data, read in place from the folder "shared" beside the checkout.</summary>
    public static string Shared(string relativePath)
    {
        var path = InRepository(Path.Combine("..", "shared", relativePath));
        Require(Path.Exists(path), $"The third-party file shared/{relativePath} is not beside the checkout.");
        return path;
    }

    /// <summary>A channel file by its key in tests/cases/expected.json. Third-party ones are read in place.</summary>
    public static string Case(string name)
    {
        var path = InRepository(Path.Combine("tests", "cases", name));
        return File.Exists(path) ? path : Shared(Path.Combine("cases", name));
    }

    private static IEnumerable<string> OnPath(string name) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .Where(File.Exists);

    private static string FindRepositoryRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "IrsController.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("Tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
