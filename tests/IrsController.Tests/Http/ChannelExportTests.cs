using System.Net;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Channels;
using MathNet.Numerics.Statistics;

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
        Assert.Equal(measures == "Power", VariableNames.In(file).Contains("floor_power"));
        Assert.Equal(measures == "Power", saved.Errors.Contains("cannot determine the phase"));

        var solved = Irsctl.Json("solve", file, "--bits", "1", "--algorithm", "Refined");
        var measured = daemon.Send("POST", "/api/v1/measure", new { states = solved["states"] }).Json;
        var level = measures == "Power" ? "powerDbm" : "gainDb";
        Assert.InRange((double)measured[level] - (double)trained[level], -0.3, 0.3);
    }

    [Fact]
    public void A_fitted_channel_and_its_floor_give_the_levels_of_a_sweep_that_is_mostly_floor()
    {
        const double PlantedFloorDbm = -80;
        var log = Rig.InRepository("tests/cases/lab-logs/fit-channel-out-floor/sweep.csv");
        var file = folder.PathOf("channel.json");
        var fit = Irsctl.Json("fit", log, "--bits", "3", "--channel-out", file);
        Assert.Equal(PlantedFloorDbm, (double)fit["floorDbm"], 0.5);

        var missesDb = File.ReadLines(log)
            .Skip(1)
            .Select(line => line.Split(','))
            .Select(row => SavedDbm(file, [.. row[2].Split(' ').Select(byte.Parse)], bits: 3) - double.Parse(row[3]));
        Assert.InRange(missesDb.Select(Math.Abs).Median(), 0, 0.7);

        // The file is still known as a channel, so it may be replaced.
        Assert.Contains("Fitted floor", Irsctl.Run("fit", log, "--bits", "3", "--channel-out", file).Succeeded());
    }

    [Fact]
    public void A_trained_channel_and_its_floor_give_the_levels_of_a_meter_that_sums_subcarriers()
    {
        using var daemon = new RunningDaemon(
            folder,
            [
                "Simulation:Model=Room",
                "Simulation:BandwidthHz=2e9",
                "Sounder:Subcarriers=8",
                "Simulation:PowerNoiseDb=0.01",
                "Surface:Elements=16",
                "Surface:PhaseBits=1",
                "Sounder:Measures=Power",
            ]
        );
        daemon.Cycle(1);
        var file = folder.PathOf("channel.json");
        daemon.Ask("channel", "get", "--out", file).Succeeded();
        var random = new Random(1);
        var missesDb = Enumerable
            .Range(0, 15)
            .Select(_ => StateTable.Ideal(1).RandomPattern(16, random))
            .Select(states =>
                SavedDbm(file, states, bits: 1)
                - (double)
                    daemon.Send("POST", "/api/v1/measure", new { states = states.Select(state => (int)state) }).Json[
                        "powerDbm"
                    ]
            );
        Assert.InRange(missesDb.Median(), -1, 1);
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

    private static double SavedDbm(string file, byte[] states, int bits) =>
        Decibels.FromPower(
            ChannelFile.Read(file, new()).Channel.Response(states, StateTable.Ideal(bits))[0].Power()
                + (double)JsonNode.Parse(File.ReadAllText(file))["floor_power"][0]
        );
}
