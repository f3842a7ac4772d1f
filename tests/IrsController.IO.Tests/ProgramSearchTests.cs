using IrsController.IO.Scripts;

namespace IrsController.IO.Tests;

public sealed class ProgramSearchTests
{
    [SkippableTheory]
    [InlineData("python", "bin/python3", "bin/python3")]
    [InlineData("python3", "bin/python", "bin/python")]
    [InlineData("python3", "bin/python bin/python3", "bin/python3")]
    [InlineData("python", "bin/python bin/python3", "bin/python")]
    [InlineData("meter", "lab/meter bin/meter", "bin/meter")]
    [InlineData("meter", "lab/meter", "lab/meter")]
    [InlineData("./meter", "bin/meter", null)]
    [InlineData("python2", "bin/python3", null)]
    public void A_command_finds_its_program(string command, string programs, string? expected)
    {
        Rig.RequireLinux();
        using var folder = new ScratchFolder();
        var path = Directory.CreateDirectory(folder.PathOf("bin")).FullName;
        var settings = Directory.CreateDirectory(folder.PathOf("lab")).FullName;
        Array.ForEach(programs.Split(' '), name => File.CreateSymbolicLink(folder.PathOf(name), "/bin/sh"));
        Assert.Equal(expected is null ? null : folder.PathOf(expected), ProgramSearch.Find(command, settings, path));
    }
}
