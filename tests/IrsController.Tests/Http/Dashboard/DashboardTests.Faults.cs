using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using IrsController.Rigs.Scripts;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace IrsController.Tests.Http.Dashboard;

/// <summary>The page while devices hang or fail, and under clicks that come at a bad time.</summary>
public sealed partial class DashboardTests
{
    private const string Blue = "blue > 220 && red < 100";

    /// <summary>While the file "hang" exists, a board's script stands still, also after its restart.</summary>
    private const string HangingBoard = """
        while os.path.exists("hang"):
            open("hanging", "w").close()
            time.sleep(0.02)
        say(ok=True)
        """;

    [SkippableFact]
    public void A_hung_board_is_unhealthy_from_its_time_out_on_and_not_only_after_its_restart()
    {
        using var daemon = new RunningDaemon(folder, [.. ScriptBoard(timeoutMs: 1000), "Sounder:Driver=None"]);
        daemon.Until(() => daemon.SetPattern(new byte[16]).Code == HttpStatusCode.OK);
        daemon.Healthy();
        folder.Write("hang", "");
        var setting = Task.Run(() => daemon.SetPattern([.. Enumerable.Repeat((byte)1, 16)]));
        daemon.Until(() => daemon.Send("GET", "/healthz").Code == HttpStatusCode.ServiceUnavailable);
        Assert.Contains("did not answer within 1000 ms", (string)daemon.Status["surface"]["fault"]);
        Assert.False(setting.IsCompleted);
        File.Delete(folder.PathOf("hang"));
        daemon.Until(() => setting.IsCompleted);
        daemon.Healthy();
    }

    [SkippableFact]
    public async Task On_a_slow_board_levels_age_and_a_click_after_Steer_builds_on_the_beam()
    {
        string[] receivers = ["Sounder:Receivers:bob:Driver=Simulated", "Sounder:Receivers:eve:Driver=Simulated"];
        using var daemon = new RunningDaemon(
            folder,
            [.. ScriptBoard(60_000), .. receivers, "Sounder:Measures=Power", "Training:AtStart=false"]
        );
        var page = await Open(daemon, 1440, 860);
        daemon.Healthy();
        var beam = daemon.Send("POST", "/api/v1/steer", new { to = new { azimuthDeg = 30 } }).Json.States();
        daemon.SetPattern(new byte[16]);
        await Expect(page.Locator("#with-note")).ToContainTextAsync("just now");
        daemon.StatusOnce(status => status["link"] is not null);

        folder.Write("hang", "");
        await page.ClickAsync("#steer button");
        daemon.Until(() => File.Exists(folder.PathOf("hanging")));
        await ClickGrid(page);
        await Expect(page.Locator("#with-note")).ToContainTextAsync("s ago");
        await Expect(page.Locator("#receivers small")).ToContainTextAsync(["s ago", "s ago"]);
        await page.RunAndWaitForResponseAsync(
            () => Task.Run(() => File.Delete(folder.PathOf("hang"))),
            response => response.Request.Method != "GET" && !response.Url.EndsWith("steer", StringComparison.Ordinal)
        );

        // Row 1, column 2 of four by four.
        beam[6] ^= 1;
        Assert.Equal(beam, daemon.Send("GET", "/api/v1/pattern").Json.States());
    }

    [SkippableFact]
    public async Task A_failed_sounder_s_last_level_is_neither_charted_nor_exported_as_present()
    {
        var script = TestScript.Write(
            folder,
            """say(error="off") if os.path.exists("off") else say(powerDbm=-50 - n % 2 / 10)"""
        );
        using var daemon = new RunningDaemon(
            folder,
            [
                "Sounder:Driver=Script",
                $"Sounder:Command={TestScript.Python}",
                $"Sounder:Arguments:0={script}",
                "Training:AtStart=false",
                "Training:WatchIntervalMs=100",
            ]
        );
        var page = await Open(daemon, 1440, 860);
        await ExpectPaint(page, "history", Blue);
        folder.Write("off", "");
        await Expect(page.Locator("#with-note")).ToHaveTextAsync(new Regex(@"^([3-9]|\d\d+) s ago"));
        Assert.Equal(0, await Share(page, "history", $"{Blue} && i / 4 % canvas.width > canvas.width - 12"));
        Assert.Contains("irsctl_power_dbm NaN", daemon.Send("GET", "/metrics").Text);
        Assert.DoesNotContain("-50", daemon.Ask("status").Output);
        await Picture(page, "outage");
    }

    [SkippableFact]
    public async Task The_rate_from_an_estimate_has_its_age()
    {
        using var daemon = new RunningDaemon(folder, ["Surface:Elements=2", "Sounder:Driver=Http"]);
        var page = await Open(daemon, 1440, 860);
        daemon.Healthy();
        daemon.Send("POST", "/api/v1/channel", """{"direct": [[0.01]], "cascaded": [[[0.1]], [[0.2]]]}""");
        await Expect(page.Locator("#with-note")).ToContainTextAsync(new Regex(@"from the estimate, \d+ s ago"));
    }

    [SkippableTheory]
    [InlineData(375, 667)]
    [InlineData(1366, 500)]
    public async Task A_fault_is_said_once_and_in_sight_of_the_steering(int width, int height)
    {
        var script = TestScript.Write(folder, """say(error="no supply") if os.path.exists("off") else say(ok=True)""");
        using var daemon = new RunningDaemon(folder, [.. ScriptBoard(60_000, script), "Sounder:Driver=None"]);
        var page = await Open(daemon, width, height);
        daemon.Healthy();
        folder.Write("off", "");
        await page.RunAndWaitForResponseAsync(() => page.ClickAsync("#steer button"), "**/steer");
        await page.WaitForResponseAsync("**/state*");
        await Expect(page.Locator("#board-error")).ToContainTextAsync("no supply");
        await Expect(page.Locator("#board-error")).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(page.Locator(".banner:visible")).ToHaveCountAsync(1);
        Assert.True(await page.EvaluateAsync<bool>("scrollY > 100"));
        await Picture(page, $"fault-{width}", fullPage: false);

        File.Delete(folder.PathOf("off"));
        await page.RouteAsync("**/steer", route => route.AbortAsync());
        await page.ClickAsync("#steer button");
        await Expect(page.Locator("#error")).ToContainTextAsync("The daemon did not answer");
        await Expect(page.Locator("#error")).ToBeInViewportAsync();
    }

    [SkippableFact]
    public async Task Buttons_work_with_seven_tabs_open()
    {
        using var daemon = new RunningDaemon(folder, ["Surface:Elements=4", "Sounder:Driver=None"]);
        var page = await Open(daemon, 400, 300);
        for (var tabs = 1; tabs < 7; tabs++)
        {
            page = await page.Context.NewPageAsync();
            await page.GotoAsync(daemon.Url);
            await Expect(page.Locator("#mode")).ToContainTextAsync("Idle");
        }

        await page.ClickAsync("#hold");
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Holding a manual pattern");
    }

    [SkippableFact]
    public async Task A_calibration_outlasts_a_click_and_a_reload_and_its_end_is_told()
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Elements=16", "Sounder:Measures=Power", "Training:AtStart=false", "Training:SettleMs=300"]
        );
        var page = await Open(daemon, 1440, 860);
        await page.ClickAsync("#calibrate");
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Calibrating");
        await ClickGrid(page);
        await Expect(page.Locator("#error")).ToContainTextAsync("A calibration is under way");
        await page.ReloadAsync();
        var readings = (long)daemon.Status["sounder"]["readings"];
        var later = daemon.StatusOnce(status => (long)status["sounder"]["readings"] > readings + 2);
        Assert.Equal("Calibrating", (string)later["mode"]);

        await page.ClickAsync("#hold");
        await Expect(page.Locator("#calibration-error")).ToContainTextAsync("was ended by another command");
        Assert.Equal(new byte[16], daemon.Send("GET", "/api/v1/pattern").Json.States());
    }

    [SkippableFact]
    public async Task All_that_the_Calibration_card_gives_mends_the_steering_and_is_then_no_longer_advised()
    {
        const string Bench = """
            {"Surface": {"Elements": 64, "PhaseBits": 2}, "Sounder": {"Measures": "Response"},
             "Link": {"Transmitter": "-20", "NoisePowerDbm": -100}, "Training": {"SettleMs": 0},
             "Simulation": {"Model": "Room", "StateOrder": "Gray", "ElementOrder": "SerpentineRows", "Seed": 3,
                            "IncidentAzimuthDeg": -20, "ReflectedAzimuthDeg": 45, "BlockageDb": 20}}
            """;
        folder.Write("appsettings.json", Bench);
        using var daemon = new RunningDaemon(folder);
        var page = await Open(daemon, 1366, 768);
        var trainedDb = (double)Trained(daemon)["link"]["gainDb"];
        await page.ClickAsync("#calibrate");
        var table = await page.RunAndWaitForDownloadAsync(() => page.ClickAsync("#save-table"));
        await table.SaveAsAsync(folder.PathOf(table.SuggestedFilename));
        await Expect(page.Locator("#findings")).ToContainTextAsync(new Regex("States: .*Wiring: "));
        await Picture(page, "table");

        var settings = JsonNode.Parse(Bench);
        foreach (var (key, value) in JsonNode.Parse(await page.TextContentAsync("#paste"))["Surface"].AsObject())
        {
            settings["Surface"][key] = value.DeepClone();
        }

        daemon.Save(settings.ToJsonString());
        await Expect(page.Locator("#paste-title")).ToContainTextAsync("Your settings have every key that it advised.");
        await Expect(page.Locator("#findings")).Not.ToContainTextAsync("steered beam");
        await Expect(page.Locator("#save-table")).ToBeHiddenAsync();
        daemon.Send("POST", "/api/v1/steer", new { to = new { azimuthDeg = 45 } });
        Assert.Equal(trainedDb, (double)daemon.Send("POST", "/api/v1/read").Json["gainDb"], 1.5);
        Assert.Empty(complaints);
    }

    /// <summary>A little above and right of the centre.</summary>
    private static async Task ClickGrid(IPage page)
    {
        await page.Locator("#grid").ScrollIntoViewIfNeededAsync();
        await ExpectPaint(page, "grid", "true");
        var box = await page.Locator("#grid").BoundingBoxAsync();
        await page.Mouse.ClickAsync(box.X + box.Width / 2 + 10, box.Y + box.Height / 2 - 10);
    }

    private string[] ScriptBoard(int timeoutMs, string script = null) =>
        [
            "Surface:Driver=Script",
            $"Surface:Command={TestScript.Python}",
            $"Surface:Arguments:0={script ?? TestScript.Write(folder, HangingBoard)}",
            "Surface:Elements=16",
            "Surface:PhaseBits=1",
            $"Surface:TimeoutMs={timeoutMs}",
            "Surface:StartTimeoutMs=600000",
        ];
}
