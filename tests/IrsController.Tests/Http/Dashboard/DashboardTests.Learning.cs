using System.Numerics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace IrsController.Tests.Http.Dashboard;

/// <summary>What the page shows of trainings, channels and receivers.</summary>
public sealed partial class DashboardTests
{
    /// <summary>Keeps the level as the training measured it.</summary>
    private const string NoWatching = "Training:WatchIntervalMs=600000";

    [SkippableTheory]
    [InlineData(1366, 650, "Power", "dBm", "power in dBm")]
    [InlineData(375, 667, "Response", "dB", "gain in dB")]
    public async Task A_training_shows_without_scrolling_and_ends_in_a_measured_level_and_a_channel(
        int width,
        int height,
        string measures,
        string unit,
        string historyUnit
    )
    {
        string Settings(int settleMs) =>
            $$$"""
                {"Surface": {"Elements": 16, "PhaseBits": 1}, "Sounder": {"Measures": "{{{measures}}}"},
                 "Simulation": {"Model": "Room"}, "Training": {"SettleMs": {{{settleMs}}}}}
                """;
        folder.Write("appsettings.json", Settings(settleMs: 3000));
        using var daemon = new RunningDaemon(folder, [NoWatching]);
        var page = await Open(daemon, width, height);
        await Expect(page.Locator("#progress-note")).ToContainTextAsync("s left");
        await Expect(page.Locator("#running")).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(page.Locator("#levels")).ToBeInViewportAsync(new() { Ratio = 1 });
        await ExpectPaint(page, "levels", "blue > 220 && red < 100");
        await Picture(page, $"training-{width}");

        daemon.Save(Settings(settleMs: 0));
        var status = Trained(daemon);
        await Expect(page.Locator("#running")).ToBeHiddenAsync();
        var level = (double)(status["link"]["powerDbm"] ?? status["link"]["gainDb"]);
        await Expect(page.Locator("#with")).ToHaveTextAsync($"{level:F2} {unit}".Replace('-', '−'));
        await Expect(page.Locator("#link-unit")).ToHaveTextAsync(historyUnit);
        await Expect(page.Locator("#solve-note")).ToContainTextAsync((string)status["algorithm"]);
        await Expect(page.Locator("main")).Not.ToContainTextAsync("bit/s/Hz");
        await ExpectPaint(page, "phase", "true");
        var note = await page.TextContentAsync("#channel-note");
        Assert.Equal(measures == "Power", note.Contains("cannot determine the common phase", StringComparison.Ordinal));
        Assert.Equal(width, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        await Picture(page, $"trained-{width}");
        Assert.Empty(complaints);
    }

    [SkippableFact]
    public async Task The_page_shows_a_lag_and_calibrates_at_a_click()
    {
        string[] bench =
        [
            "Surface:Elements=64",
            "Surface:PhaseBits=1",
            "Sounder:Measures=Response",
            "Simulation:Model=Room",
        ];
        using var daemon = new RunningDaemon(folder, [.. bench, NoWatching, "Simulation:DelayMs=5"]);
        var page = await Open(daemon, 1366, 768);
        Trained(daemon);
        await Expect(page.Locator("#devices")).ToContainTextAsync("The readings lag behind the patterns");
        await page.ClickAsync("#calibrate");
        daemon.StatusOnce(status => status["calibration"]["last"] is not null);
        await Expect(page.Locator("#findings li").First).ToContainTextAsync("Delay: The readings lag");
        await Expect(page.Locator("#paste")).ToContainTextAsync("SettleMs");
        await Expect(page.Locator("#mode")).ToContainTextAsync("Trained");
        await Picture(page, "calibrated");
        Assert.Empty(complaints);
    }

    [SkippableFact]
    public async Task Each_receiver_of_a_planted_wideband_channel_has_its_own_magnitudes_and_phases()
    {
        using var daemon = new RunningDaemon(
            folder,
            [
                "Surface:Elements=4",
                "Surface:PhaseBits=1",
                "Sounder:Driver=Http",
                "Sounder:Split:0=1",
                "Sounder:Split:1=1",
                "Solver:Algorithm=Refined",
            ]
        );
        var page = await Open(daemon, 1440, 860);
        await Expect(page.Locator("#channel-none")).ToHaveTextAsync("No estimate has arrived yet.");

        // Two transmit antennas and three subcarriers. Of each receiver's six entries, one has all the power.
        Complex Path(int m, int rx, int tx, int k) =>
            (tx, k) == (rx, 2 - rx)
                ? Complex.FromPolarCoordinates(
                    Math.Sqrt(6) * Math.Pow(10, -1 - rx - 0.1 * m),
                    double.DegreesToRadians((rx == 0 ? 40 : -50) * m)
                )
                : 0;
        static T[] Each<T>(int count, Func<int, T> value) => [.. Enumerable.Range(0, count).Select(value)];
        object Part(Func<Complex, double> part) =>
            Each(4, m => Each(2, rx => Each(2, tx => Each(3, k => part(Path(m, rx, tx, k))))));
        var channel = new
        {
            direct = Each(2, _ => Each(2, _ => Each(3, _ => 0.01))),
            cascaded = new { re = Part(path => path.Real), im = Part(path => path.Imaginary) },
        };
        daemon.Healthy();
        Assert.Contains("\"states\"", daemon.Send("POST", "/api/v1/channel", channel).Text);

        await Expect(page.Locator("#receivers h2")).ToHaveTextAsync(["rx1", "rx2"]);
        await Expect(page.Locator("#channel-note")).ToContainTextAsync("(subcarrier 2, rx 0, tx 0, from 0)");
        await ExpectElement(page, right: 30, down: -50, "element 1: −22.0 dB, 40°");
        await page.SelectOptionAsync("#channel-receiver", "rx2");
        await Expect(page.Locator("#channel-note")).ToContainTextAsync("(subcarrier 1, rx 0, tx 1, from 0)");
        await ExpectElement(page, right: -30, down: 20, "element 2: −44.0 dB, −100°");

        // The strongest element takes the top of the scale, which is yellow.
        Assert.InRange(await Share(page, "magnitude", "red > 240 && blue < 60"), 0.05, 0.25);
        await Picture(page, "planted");
        Assert.Empty(complaints);
    }

    [SkippableFact]
    public async Task Receivers_go_by_name_and_under_Minimise_lower_is_better()
    {
        folder.Write(
            "appsettings.json",
            """
            {"Surface": {"Elements": 16, "PhaseBits": 1}, "Simulation": {"Model": "Room"},
             "Solver": {"Objective": "Minimise"}, "Training": {"Readings": 64, "SettleMs": 0},
             "Sounder": {"Measures": "Power",
                         "Receivers": {"bob": {"Driver": "Simulated"}, "eve": {"Driver": "Simulated"}}}}
            """
        );
        using var daemon = new RunningDaemon(folder, [NoWatching]);
        var page = await Open(daemon, 1440, 860);
        var link = Trained(daemon)["link"];
        await Expect(page.Locator("#receivers h2")).ToHaveTextAsync(["bob", "eve"]);
        await Expect(page.Locator("#receivers b"))
            .ToHaveTextAsync(
                link["receivers"].AsArray().Select(each => $"{(double)each["powerDbm"]:F2} dBm".Replace('-', '−'))
            );
        await Expect(page.Locator("#objective")).ToHaveTextAsync("Minimise: lower is better");
        await Expect(page.Locator("#improvement-title")).ToHaveTextAsync("Change");
        await Expect(page.Locator("#devices")).ToContainTextAsync("Receiver eve: working");
        await page.SelectOptionAsync("#channel-receiver", "eve");
        await Expect(page.Locator("#channel-note")).ToContainTextAsync("each element to eve");
        await Picture(page, "receivers");
        Assert.Empty(complaints);
    }

    /// <summary>These states are brief or hard to bring about, so they are written into the status.</summary>
    [SkippableFact]
    public async Task Rare_states_are_put_into_words_and_a_device_s_text_stays_text()
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Elements=16", "Simulation:Model=Room", "Sounder:Measures=Response", "Training:SettleMs=0"]
        );
        var page = await Open(daemon, 1440, 860);
        await ExpectPaint(page, "phase", "true");
        const string Red = "red > 200 && green < 30";
        Assert.Equal(0, await Share(page, "magnitude", Red));

        await Alter(page, "Object.assign(status.training.last, { suspectElements: [3, 9], expectedShortfallDb: 0.4 })");
        await Expect(page.Locator("#channel-note")).ToContainTextAsync("seem dead: 3, 9.");
        await Expect(page.Locator("#solve")).ToHaveTextAsync("0.40 dB");
        await ExpectPaint(page, "magnitude", Red);

        await Alter(page, "Object.assign(status, { mode: 'Following', link: null, lastReading: { gainDb: -61.5 } })");
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Following the receiver");
        await Expect(page.Locator("#with")).ToHaveTextAsync("−61.50 dB");

        // That reading belongs to another pattern.
        await Alter(page, "status.mode = 'Playing'");
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Playing a list of patterns");
        await Expect(page.Locator("#with")).ToHaveTextAsync("–");

        await Alter(
            page,
            """
            status.training.progress = { readings: 64, plannedReadings: 128, secondsLeft: null, computing: true };
            status.stateError = "<u>disk</u>";
            Object.assign(status.sounder, { state: "Failed", lastError: "<u>mute</u>", notes: ["<u>note</u>"] });
            status.sounder.receivers = [{ name: "<u>bob</u>", weight: -1, state: "Failed", lastError: "<u>off</u>" }];
            """
        );
        await Expect(page.Locator("#progress-note")).ToHaveTextAsync("Computing, after 64 readings of at most 128");
        await Expect(page.Locator("#state-error")).ToContainTextAsync("<u>disk</u>");
        await Expect(page.Locator("#sounder-error")).ToContainTextAsync("<u>mute</u>");
        await Expect(page.Locator("#devices")).ToContainTextAsync(new Regex("<u>note</u>.*<u>bob</u>: failed<u>off"));
        await Expect(page.Locator("#receivers small")).ToHaveTextAsync("failing, weight −1, lower is better");
        await Expect(page.Locator("u")).ToHaveCountAsync(0);
        await Picture(page, "rare");
        Assert.Empty(complaints);
    }

    private static JsonNode Trained(RunningDaemon daemon) =>
        daemon.StatusOnce(status => (string)status["mode"] == "Watching" && status["link"] is not null);

    /// <summary>Runs the statements on each later status, after those of earlier calls.</summary>
    private static async Task Alter(IPage page, string statements) =>
        await page.EvaluateAsync(
            $$"""
            () => {
              const parse = JSON.parse;
              JSON.parse = text => {
                const status = parse(text);
                if (status?.mode) { {{statements}} }
                return status;
              };
            }
            """
        );

    private static async Task ExpectPaint(IPage page, string canvas, string condition)
    {
        await Expect(page.Locator($"#{canvas}")).ToBeVisibleAsync();
        using var limit = new CancellationTokenSource(Wait.HangLimit);
        while (await Share(page, canvas, condition) == 0)
        {
            await Task.Delay(100, limit.Token);
        }
    }

    /// <summary>Points at the map of phases, by pixels from its centre.</summary>
    private static async Task ExpectElement(IPage page, int right, int down, string expected)
    {
        var box = await page.Locator("#phase").BoundingBoxAsync();
        await page.Mouse.MoveAsync(box.X + box.Width / 2 + right, box.Y + box.Height / 2 + down);
        await Expect(page.Locator("#channel-cell")).ToHaveTextAsync(expected);
    }
}
