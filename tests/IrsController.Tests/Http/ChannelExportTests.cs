using System.Net;

namespace IrsController.Tests.Http;

public sealed class ChannelExportTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("Response", "npz")]
    [InlineData("Power", "mat")]
    [InlineData("Power", "json")]
    public void The_learnt_channel_gives_solve_a_pattern_as_good_as_the_trained_one(string measures, string format)
    {
        string[] room =
        [
            "Simulation:Model=Room",
            "Simulation:PowerNoiseDb=0.01",
            "Surface:Elements=36",
            "Surface:PhaseBits=1",
        ];
        using var daemon = new RunningDaemon(folder, [.. room, $"Sounder:Measures={measures}"]);
        var trained = daemon.Cycle(1);
        var file = folder.PathOf($"channel.{format}");
        var saved = daemon.Ask("channel", "get", "--out", file);
        saved.Succeeded();
        Assert.Equal(measures == "Power", saved.Errors.Contains("cannot determine the phase"));

        var solved = Irsctl.Json("solve", file, "--bits", "1", "--algorithm", "Refined");
        var measured = daemon.Send("POST", "/api/v1/measure", new { states = solved["states"] }).Json;
        var level = measures == "Power" ? "powerDbm" : "gainDb";
        Assert.InRange((double)measured[level] - (double)trained[level], -0.3, 0.3);
    }

    [Fact]
    public void An_estimate_comes_back_whole_or_by_receiver_and_none_is_a_clear_refusal()
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Elements=2", "Sounder:Driver=Http", "Sounder:Split=1,1", "Solver:Algorithm=Refined"]
        );
        daemon.Healthy();
        Assert.Equal(HttpStatusCode.Conflict, daemon.Send("GET", "/api/v1/channel").Code);
        Assert.Contains("No estimate has arrived", daemon.Ask("channel", "get").Errors);

        var cycle = daemon
            .Send(
                "POST",
                "/api/v1/channel",
                """{"direct": {"re": [[10], [1]]}, "cascaded": {"re": [[[4], [0]], [[6], [0]]]}}"""
            )
            .Json;
        Assert.Equal(["rx1", "rx2"], cycle["receivers"].AsArray().Select(each => (string)each["name"]));
        Assert.Equal(20 * Math.Log10(20), (double)cycle["receivers"][0]["gainDb"], 1e-9);
        Assert.Contains("\nirsctl_receiver_gain_db{receiver=\"rx2\"} 0\n", daemon.Send("GET", "/metrics").Text);

        var first = folder.Write("rx1.json", daemon.Ask("channel", "get", "--receiver", "rx1").Succeeded());
        Assert.Equal(20 * Math.Log10(20), (double)Irsctl.Json("solve", first, "--bits", "2")["gainDb"], 1e-9);
        Assert.Contains("Name one of rx1, rx2", daemon.Send("GET", "/api/v1/channel?receiver=eve").Detail);
        Assert.Equal(HttpStatusCode.BadRequest, daemon.Send("GET", "/api/v1/channel?format=xlsx").Code);
    }

    public void Dispose() => folder.Dispose();
}
