using System.Diagnostics;
using System.Text.Json;

namespace IrsController.Tests;

/// <summary>Runs the tests in python/tests, which start the real program themselves.</summary>
public sealed class PythonPackageTests
{
    public static TheoryData<string> Modules =>
        [.. Directory.GetFiles(Rig.InRepository("python/tests"), "test_*.py").Select(Path.GetFileNameWithoutExtension)];

    [SkippableTheory]
    [MemberData(nameof(Modules))]
    public void The_module_passes(string module)
    {
        Rig.RequireLinux();
        var irsctl = Irsctl.StartInfo();
        var start = new ProcessStartInfo(Rig.Python("numpy", "serial"), ["-m", "unittest", module])
        {
            WorkingDirectory = Rig.InRepository("python/tests"),
        };
        start.Environment["PYTHONPATH"] = Rig.InRepository("python");
        start.Environment["IRSCTL_COMMAND"] = JsonSerializer.Serialize(irsctl.ArgumentList.Prepend(irsctl.FileName));
        var result = Command.Run(start);
        result.Succeeded();
        Assert.Matches(@"Ran [1-9]\d* tests? in .*\s+OK\s*$", result.Errors);
    }

    [SkippableFact]
    public void The_package_installs_from_the_checkout_with_its_types_and_the_programs_version()
    {
        Rig.RequireLinux();
        var python = Rig.Python("setuptools", "wheel", "pip");
        using var folder = new ScratchFolder();
        Command.Run("cp", "-r", Rig.InRepository("python"), folder.PathOf("source")).Succeeded();
        string[] offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"];
        Command
            .Run(python, ["-m", "pip", "install", .. offline, "--target", folder.Root, folder.PathOf("source")])
            .Succeeded();
        Assert.True(File.Exists(folder.PathOf("irsctl/py.typed")));
        Assert.True(File.Exists(folder.PathOf("irsctl/client.py")));

        // Only the archives and Debian packages add the commit.
        var release = typeof(Program).Assembly.GetName().Version!.ToString(3);
        Assert.True(Directory.Exists(folder.PathOf($"irsctl-{release}.dist-info")));
    }
}
