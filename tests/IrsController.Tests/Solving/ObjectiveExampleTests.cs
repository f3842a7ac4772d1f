using System.Text.Json.Nodes;

namespace IrsController.Tests.Solving;

/// <summary>The three jobs of docs/objectives.md, and the solvers' memory, through the real program.</summary>
public sealed class ObjectiveExampleTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_example_that_cancels_a_signal_brings_it_near_the_noise()
    {
        var training = Train("objective-cancel.json")["training"];
        Assert.Equal("MeasuredFlips", (string)training["method"]);
        Assert.InRange((double)training["measuredDb"], -116, -110);
        Assert.InRange((double)training["earlierDb"], -90, -40);
    }

    [Fact]
    public void The_example_that_serves_two_raises_both_to_one_level()
    {
        var cycle = Train("objective-serve-two.json");
        Assert.Equal(PowerDbm(cycle, "desk"), PowerDbm(cycle, "door"), 2.0);
        Assert.InRange(PowerDbm(cycle, "desk"), -60, -40);
    }

    [Fact]
    public void The_example_with_an_eavesdropper_raises_one_and_cancels_the_other()
    {
        var cycle = Train("objective-eavesdropper.json");
        Assert.InRange(PowerDbm(cycle, "bob"), -60, -40);
        Assert.InRange(PowerDbm(cycle, "bob") - PowerDbm(cycle, "eve"), 40, 100);
    }

    /// <summary>The file holds two small hops, whose product or workspace passes the heap.</summary>
    [Theory]
    [InlineData("Sdr", 1024, 64, 64, 8)]
    [InlineData("Refined", 2, 64, 64, 2048)]
    public void A_workspace_that_the_heap_cannot_hold_is_refused(string algorithm, int m, int rx, int tx, int k)
    {
        var file = folder.PathOf("wide.npz");
        var script =
            $"import numpy as n; n.savez(r'{file}', incident=n.ones(({m}, {tx}, {k}), 'c8'), "
            + $"reflected=n.ones(({rx}, {m}, {k}), 'c8'))";
        Command.Run(Rig.Python("numpy"), "-c", script).Succeeded();
        var start = Irsctl.StartInfo("solve", file, "--bits", "1", "--algorithm", algorithm);
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x28000000";
        var result = Command.Run(start);
        Assert.Equal(2, result.ExitCode);
        Assert.Contains("MB of memory", result.Errors);
    }

    private static double PowerDbm(JsonNode cycle, string name) =>
        (double)cycle["receivers"].AsArray().Single(receiver => (string)receiver["name"] == name)["powerDbm"];

    private JsonNode Train(string example)
    {
        File.Copy(Rig.InRepository($"config/examples/{example}"), folder.PathOf("appsettings.json"));
        using var daemon = new RunningDaemon(folder);
        return daemon.Cycle(1);
    }
}
