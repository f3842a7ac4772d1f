using System.Text.Json.Nodes;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

/// <summary>The daemon without a sounder, and with one that trains only on request.</summary>
public sealed class IdleTests : IDisposable
{
    private static readonly byte[] Own = [0, 1, 1, 0, 1, 0, 0, 1];

    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void Without_a_sounder_a_board_changes_only_by_hand_and_each_measurement_is_refused()
    {
        using var board = Board();
        const string None = """{"Sounder": {"Driver": "None", "Measures": "Power", "Address": "tcp://127.0.0.1:1"}}""";
        folder.Write("appsettings.json", None);
        using var daemon = new RunningDaemon(folder, board.Settings, json: false);
        var status = daemon.Healthy();
        Assert.Equal(("Idle", "Absent"), ((string)status["mode"], (string)status["sounder"]["state"]));
        Assert.Equal(Own, board.Held);

        byte[] byHand = [1, 1, 1, 1, 0, 0, 0, 0];
        Assert.Null(daemon.SetPattern(byHand).Detail);
        Assert.Equal("Manual", (string)daemon.Status["mode"]);
        Assert.Equal("Idle", (string)daemon.Send("POST", "/api/v1/resume").Json["mode"]);
        Assert.All(["measure", "train", "calibrate"], route =>
            Assert.Contains("Sounder:Driver is None", daemon.Send("POST", $"/api/v1/{route}").Detail)
        );
        var sweep = daemon.Ask("pattern", "sweep", "--random", "3", "--out", folder.PathOf("sweep.csv"));
        Assert.Contains("Sounder:Driver is None", sweep.Errors);
        Assert.Empty(Directory.GetFiles(folder.Root, "sweep*"));
        Assert.Contains("irsctl_sounder_up NaN", daemon.Send("GET", "/metrics").Text);
        Assert.Equal(byHand, board.Held);
        Assert.Empty(daemon.OutputLines);
        Assert.DoesNotContain("no effect", daemon.Log);

        daemon.Save("{}");
        Assert.Contains("or to None", daemon.LogLine("The board is real, but Sounder:Driver is Simulated"));
        daemon.StatusOnce(now => now["link"] is not null);
        daemon.Save(None);
        status = daemon.StatusOnce(now => (string)now["mode"] == "Idle" && (bool)now["healthy"]);
        Assert.Null(status["link"]);
    }

    [SkippableFact]
    public void With_AtStart_off_only_a_request_trains_also_after_a_drop_or_new_settings()
    {
        using var board = Board();

        // The readings' noise is enough to pass for a drop of the link.
        string[] touchy =
        [
            "Training:WatchIntervalMs=10",
            "Training:RetrainDropDb=0.1",
            "Training:RetrainDropReadings=1",
        ];
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, .. touchy, "Sounder:Measures=Power", "Training:AtStart=false"]
        );
        AssertIdle(trainings: 0, Own);

        daemon.Send("POST", "/api/v1/train");
        daemon.LogLine("Run 'irsctl train', because the link has stayed");
        var trained = board.Held;
        daemon.Save("""{"Simulation": {"Seed": 2}}""");
        daemon.LogLine("is in force");
        AssertIdle(trainings: 1, trained);

        void AssertIdle(int trainings, byte[] pattern)
        {
            var before = Readings(daemon.Healthy());
            var status = daemon.StatusOnce(now => Readings(now) > before + 5);
            Assert.Equal(("Idle", trainings), ((string)status["mode"], (int)status["training"]["ended"]));
            Assert.Equal(pattern, board.Held);
        }

        static long Readings(JsonNode status) => (long)status["sounder"]["readings"];
    }

    public void Dispose() => folder.Dispose();

    private EmulatedBoard Board()
    {
        var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(8, 1));
        board.Firmware.Latch(Own);
        return board;
    }
}
