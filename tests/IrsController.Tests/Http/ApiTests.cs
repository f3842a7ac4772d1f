using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Http;

public sealed class ApiTests : IDisposable
{
    private const string Token = "correct-horse";

    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void A_set_is_answered_once_the_board_holds_it_and_stays_until_resume()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(6, 2, columns: 3))
        {
            BaudRate = 9600,
        };
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, "Sounder:IntervalMs=5", "Surface:DeadElements:5=3"]
        );
        daemon.Cycle(1);
        Assert.Equal([0, 1, 2, 3, 0, 3], daemon.SetPattern([0, 1, 2, 3, 0, 1]).Json.States());
        Assert.Equal([0, 1, 2, 3, 0, 3], board.Held);

        var held = daemon.Status;
        var later = daemon.StatusOnce(status =>
            (DateTimeOffset)status["sounder"]["lastDeliveryAt"]
            > (DateTimeOffset)held["time"] + TimeSpan.FromMilliseconds(300)
        );
        Assert.Equal(("Manual", (int)held["cycles"]), ((string)later["mode"], (int)later["cycles"]));
        Assert.Equal("0,1,2\n3,0,3", daemon.Ask("pattern", "get", "--format", "csv").Succeeded().Trim());
        Assert.Equal("Tracking", (string)daemon.Send("POST", "/api/v1/resume").Json["mode"]);
        daemon.Cycle((int)held["cycles"] + 1);
    }

    [Fact]
    public void A_posted_channel_is_answered_with_the_applied_pattern()
    {
        using var daemon = new RunningDaemon(folder, ["Sounder:Driver=Http"]);
        daemon.Healthy();
        var file = File.ReadAllBytes(Rig.Case("paper-16x16-m64.mat"));
        Assert.Equal(
            Expected.IterativeStates("paper-16x16-m64.mat", 2),
            daemon.Send("POST", "/api/v1/channel", file).Json.States()
        );

        AssertProblem(
            daemon.Send("POST", "/api/v1/channel", File.ReadAllBytes(Rig.Case("scalar-m256.npz"))),
            400,
            "M = 256 elements, but the surface has 64"
        );
        AssertProblem(daemon.Send("POST", "/api/v1/channel", file[..1000]), 400, "The posted channel");
        AssertProblem(daemon.Send("POST", "/api/v1/channel", (byte[])[0x89, .. "HDF\r\n"u8]), 400, "Save it with -v7");
        Assert.Contains("\nirsctl_rejected_estimates_total 3\n", daemon.Send("GET", "/metrics").Text);
        Assert.Equal(
            Expected.IterativeStates("paper-16x16-m64.mat", 2),
            daemon.Send("GET", "/api/v1/pattern").Json.States()
        );

        daemon.Send("POST", "/api/v1/hold");
        AssertProblem(daemon.Send("POST", "/api/v1/channel", file), 409, "resume");
        AssertProblem(daemon.Send("POST", "/api/v1/measure"), 409, "cannot measure one pattern");
    }

    [Fact]
    public void Errors_are_problem_details_that_name_the_cause_and_change_nothing()
    {
        using var daemon = new RunningDaemon(folder, ["Surface:Elements=2"]);
        daemon.Healthy();
        AssertProblem(daemon.SetPattern([0]), 400, "has 1 states, but there are 2");
        AssertProblem(daemon.SetPattern([0, 4]), 400, "Use whole numbers from 0 to 3");
        AssertProblem(daemon.Send("PUT", "/api/v1/pattern", "{\"states\": [0, null]}"), 400, "'null' is not a state");
        AssertProblem(daemon.Send("PUT", "/api/v1/pattern", "{\"states\": "), 400, "not valid JSON");
        AssertProblem(
            daemon.Send("PUT", "/api/v1/pattern", new byte[2 << 20], ("Expect", "100-continue")),
            413,
            "1048576"
        );
        AssertProblem(
            daemon.Send("POST", "/api/v1/steer", new { to = new { azimuthDeg = 120 } }),
            400,
            "not in front of the surface"
        );
        AssertProblem(
            daemon.Send("POST", "/api/v1/steer", new { to = new { azimuthDeg = 1, elevation = 9 } }),
            400,
            "unknown key 'elevation'"
        );
        AssertProblem(
            daemon.Send(
                "POST",
                "/api/v1/steer",
                new { to = new { azimuthDeg = 1 }, from = new { azimuthDeg = 1, distance = 2 } }
            ),
            400,
            "unknown key 'distance'"
        );
        AssertProblem(
            daemon.Send("POST", "/api/v1/steer", new { to = new { azimuthDeg = 1 }, form = new { azimuthDeg = 9 } }),
            400,
            "unknown key 'form'"
        );
        AssertProblem(daemon.Send("PUT", "/api/v1/pattern", """{"states": [0, 1], "hex": "0xF"}"""), 400, "hex");
        AssertProblem(daemon.Send("POST", "/api/v1/train"), 409, "nothing to train");
        AssertProblem(daemon.Send("POST", "/api/v1/channel", "{}"), 409, "Set it to Http");
        AssertProblem(daemon.Send("GET", "/api/v1/resume"), 405, "openapi.json");
        AssertProblem(daemon.Send("GET", "/appsettings.json"), 404, "no route");
        Assert.Equal("Tracking", (string)daemon.Status["mode"]);
    }

    [Theory]
    [InlineData("Origin", "http://elsewhere.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Host", "rebound.example")]
    public void A_page_elsewhere_cannot_change_anything(string header, string value)
    {
        using var daemon = new RunningDaemon(folder);
        daemon.Healthy();
        Assert.Equal(HttpStatusCode.Forbidden, daemon.Send("POST", "/api/v1/hold", null, (header, value)).Code);
        Assert.Equal("Tracking", (string)daemon.Status["mode"]);
        Assert.Equal(HttpStatusCode.OK, daemon.Send("POST", "/api/v1/hold", null, ("Origin", daemon.Url)).Code);
    }

    [SkippableFact]
    public void With_a_token_all_data_needs_it_and_it_shows_nowhere()
    {
        using var daemon = new RunningDaemon(folder, ["Recording:Directory=log"], start =>
            start.Environment["IRS_Http__Token"] = Token
        );
        daemon.Cycle(1);
        Assert.All(new[] { "/api/v1/status", "/api/v1/events", "/api/v1/pattern", "/metrics" }, path =>
            AssertProblem(daemon.Send("GET", path), 401, "Http:Token")
        );
        AssertProblem(daemon.Send("POST", "/api/v1/hold", null, ("Authorization", "Bearer wrong")), 401, "Http:Token");
        AssertProblem(
            daemon.Send(
                "POST",
                "/api/v1/hold",
                null,
                ("Authorization", $"Bearer {Token}"),
                ("Host", "rebound.example")
            ),
            403,
            "Http:AllowedHosts"
        );
        Assert.All(new[] { "/", "/healthz" }, path =>
            Assert.NotEqual(HttpStatusCode.Unauthorized, daemon.Send("GET", path).Code)
        );
        Assert.Equal(2, daemon.Ask("status").ExitCode);

        var status = daemon.Ask("status", "--json", "--token", Token).Succeeded();
        daemon.Stop();
        Assert.DoesNotContain(
            Token,
            status + daemon.Log + File.ReadAllText(folder.PathOf("log/recording-000001.jsonl"))
        );
    }

    [SkippableFact]
    public void Clients_that_never_finish_hold_up_neither_the_loop_nor_other_clients_nor_the_stop()
    {
        using var daemon = new RunningDaemon(
            folder,
            [
                "Surface:Elements=65536",
                "Surface:PhaseBits=8",
                "Sounder:RxAntennas=1",
                "Sounder:TxAntennas=1",
                "Sounder:IntervalMs=20",
            ],
            json: false
        );
        daemon.Healthy();

        // The server drops a client that is silent for long, so this one keeps sending: whatever waited for it would
        // hang.
        using var endless = Raw(
            daemon,
            "PUT /api/v1/pattern HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000\r\n\r\n{"
        );
        var sender = new Thread(() =>
        {
            while (
                Record.Exception(() => endless.GetStream().Write(Encoding.ASCII.GetBytes(new string(' ', 200)))) is null
            )
            {
                Thread.Sleep(100);
            }
        });
        sender.Start();
        using var deaf = Raw(daemon, "GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n");
        using var listener = Raw(
            daemon,
            "GET /api/v1/events HTTP/1.0\r\nHost: localhost\r\n\r\n",
            bufferBytes: 1 << 20
        );

        // Each event has 200 kB, so the deaf client's share of these is more than the kernel buffers.
        var events = new StreamReader(listener.GetStream());
        for (var patterns = 0; patterns < 40; )
        {
            patterns += events.ReadLine() == "event: pattern" ? 1 : 0;
        }

        Assert.Equal(HttpStatusCode.OK, daemon.SetPattern(new byte[65536]).Code);
        Assert.True(sender.IsAlive);
        Assert.Equal(0, daemon.Stop());
        sender.Join();
        Assert.DoesNotContain("Exception", daemon.Log);
    }

    [Fact]
    public void The_event_stream_the_metrics_and_the_description_tell_the_same_story()
    {
        using var daemon = new RunningDaemon(folder, ["Surface:Elements=4"]);
        daemon.Healthy();
        using var client = Raw(daemon, "GET /api/v1/events HTTP/1.0\r\nHost: localhost\r\n\r\n");
        var events = new StreamReader(client.GetStream());
        daemon.SetPattern([3, 2, 1, 0]);
        Wait.Until(() => events.ReadLine().Contains("\"states\":[3,2,1,0]"));
        Wait.Until(() => events.ReadLine().Contains("\"mode\":\"Manual\""));

        var metrics = daemon.Send("GET", "/metrics").Text;
        Assert.All(
            new[]
            {
                $"irsctl_cycles_total {daemon.Status["cycles"]}",
                "irsctl_mode{mode=\"Manual\"} 1",
                "irsctl_board_up{board=\"surface\"} 1",
                "irsctl_healthy 1",
            },
            line => Assert.Contains($"\n{line}\n", metrics)
        );

        var description = daemon.Send("GET", "/api/v1/openapi.json").Json;
        Assert.Equal(
            [
                "/api/v1/calibrate",
                "/api/v1/channel",
                "/api/v1/events",
                "/api/v1/hold",
                "/api/v1/loan",
                "/api/v1/loan/measure",
                "/api/v1/loan/renew",
                "/api/v1/measure",
                "/api/v1/pattern",
                "/api/v1/play",
                "/api/v1/read",
                "/api/v1/resume",
                "/api/v1/status",
                "/api/v1/steer",
                "/api/v1/train",
                "/api/v1/trial",
                "/healthz",
                "/metrics",
            ],
            description["paths"].AsObject().Select(path => path.Key).Order()
        );
        Assert.Equal(Keys(daemon.Status), Keys(description["components"]["schemas"]["DaemonStatus"]["properties"]));
        Assert.Equal(
            "array",
            (string)description["components"]["schemas"]["PatternReport"]["properties"]["states"]["type"]
        );

        static IEnumerable<string> Keys(JsonNode node) => node.AsObject().Select(member => member.Key).Order();
    }

    public void Dispose() => folder.Dispose();

    private static TcpClient Raw(RunningDaemon daemon, string request, int bufferBytes = 1024)
    {
        var client = new TcpClient
        {
            ReceiveBufferSize = bufferBytes,
            ReceiveTimeout = (int)Wait.HangLimit.TotalMilliseconds,
        };
        client.Connect(IPAddress.Loopback, new Uri(daemon.Url).Port);
        client.GetStream().Write(Encoding.ASCII.GetBytes(request));
        return client;
    }

    private static void AssertProblem(Answer answer, int status, string cause)
    {
        Assert.Equal((status, "application/problem+json"), ((int)answer.Code, answer.ContentType));
        Assert.Contains(cause, answer.Detail);
    }
}
