using System.Net;
using System.Text.RegularExpressions;
using IrsController.Rigs.Boards;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace IrsController.Tests.Http.Dashboard;

/// <summary>
/// The page in Chromium, against the real daemon. With DASHBOARD_SCREENSHOTS set to a folder, it leaves pictures there.
/// </summary>
public sealed partial class DashboardTests(Chromium chromium) : IClassFixture<Chromium>, IAsyncLifetime, IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly List<string> complaints = [];

    [SkippableFact]
    public async Task The_grid_follows_the_settings_a_click_sets_an_element_and_a_lost_daemon_is_plain()
    {
        folder.Write("appsettings.json", """{"Surface": {"Elements": 4, "PhaseBits": 1}}""");
        using var daemon = new RunningDaemon(folder);
        var page = await Open(daemon, 1440, 860);
        await Expect(page.Locator("#simulated")).ToHaveTextAsync("SIMULATED surface and sounder");
        await Expect(page.Locator("#without")).ToContainTextAsync("bit/s/Hz");
        await page.ClickAsync("#hold");
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Holding a manual pattern");

        // The top right element of four, as seen from the front.
        daemon.SetPattern([0, 0, 0, 0]);
        await ExpectColours(page, "dark dark dark dark");
        var box = await page.Locator("#grid").BoundingBoxAsync();
        await page.Mouse.ClickAsync(box.X + box.Width / 2 + 40, box.Y + box.Height / 2 - 40);
        await ExpectColours(page, "dark light dark dark");
        Assert.Equal([0, 1, 0, 0], daemon.Send("GET", "/api/v1/pattern").Json.States());
        await page.ClickAsync("#resume");
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Tracking estimates");

        daemon.Save("""{"Surface": {"Elements": 4096, "PhaseBits": 3}}""");
        await Expect(page.Locator("#size")).ToHaveTextAsync("4096 elements, 3 bits.");
        await Expect(page.Locator("#legend li")).ToHaveCountAsync(8);
        await Picture(page, "large");
        daemon.Save("""{"<b>": 1}""");
        await Expect(page.Locator("#settings-error")).ToContainTextAsync("'<b>' is not a setting");
        Assert.Empty(complaints);

        daemon.Process.Kill();
        await Expect(page.Locator("#lost")).ToBeVisibleAsync();
        await Expect(page.Locator("#hold")).ToBeDisabledAsync();
        await Picture(page, "lost");
    }

    [SkippableFact]
    public async Task Without_a_sounder_the_page_steers_and_offers_no_measurement()
    {
        using var daemon = new RunningDaemon(folder, ["Sounder:Driver=None"]);
        var page = await Open(daemon, 1440, 860);
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Idle, keeping the pattern");
        await Expect(page.Locator("#with")).ToBeHiddenAsync();
        await Expect(page.Locator("#train")).ToBeDisabledAsync();
        await Expect(page.Locator("#calibrate")).ToBeDisabledAsync();
        await page.ClickAsync("#steer button");
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Holding a manual pattern");
        await Picture(page, "no-sounder");
        Assert.Empty(complaints);
    }

    [SkippableFact]
    public async Task A_steered_beam_shows_its_lobe_at_that_angle()
    {
        using var daemon = new RunningDaemon(
            folder,
            [
                "Surface:Elements=256",
                "Surface:PhaseBits=3",
                "Surface:ColumnPitchMm=20",
                "Surface:RowPitchMm=13",
                "Link:FrequencyHz=5.53e9",
            ]
        );
        var page = await Open(daemon, 1440, 860);
        await page.ClickAsync("#steer button");
        await Expect(page.Locator("#peak")).ToHaveTextAsync("strongest at azimuth 30°, elevation 0°");
        daemon.Ask("pattern", "steer", "--from", "15", "--to", "-40,20").Succeeded();
        await Expect(page.Locator("#peak")).ToHaveTextAsync("strongest at azimuth −40°, elevation 20°");
        await Picture(page, "steered");
        Assert.Empty(complaints);
    }

    [SkippableFact]
    public async Task A_held_beam_keeps_its_angle_over_a_restart_until_a_transmitter_is_saved()
    {
        string[] panel = ["Surface:Elements=256", "Surface:PhaseBits=3", "Sounder:Driver=None"];
        using (var first = new RunningDaemon(folder, panel))
        {
            first.Healthy();
            first.Ask("pattern", "steer", "--from", "-30", "--to", "45").Succeeded();
        }

        using var daemon = new RunningDaemon(folder, panel);
        var page = await Open(daemon, 1440, 860);
        await Expect(page.Locator("#mode")).ToHaveTextAsync("Holding a manual pattern");
        await Expect(page.Locator("#peak")).ToHaveTextAsync("strongest at azimuth 45°, elevation 0°");

        // The sines of the two angles keep their sum: asin(sin 45° - sin 30° + sin 10°) = 22.4°.
        daemon.Save("""{"Link": {"Transmitter": "-10"}}""");
        await Expect(page.Locator("#peak")).ToHaveTextAsync(new Regex("azimuth 2[23]°, elevation 0°"));
        await Expect(page.Locator("#from")).ToHaveValueAsync("-10");
        Assert.Equal(-10, (double)daemon.Status["surface"]["incident"]["azimuthDeg"]);
    }

    [SkippableFact]
    public async Task The_trained_beam_in_the_README_s_room_points_at_the_receiver()
    {
        folder.Write("appsettings.json", File.ReadAllText(Rig.InRepository("config/examples/room.json")));
        using var daemon = new RunningDaemon(folder, ["Simulation:ReflectedAzimuthDeg=-40", "Training:SettleMs=0"]);
        var page = await Open(daemon, 1440, 860);
        Trained(daemon);
        await Expect(page.Locator("#peak"))
            .ToContainTextAsync(new Regex("azimuth −(3[7-9]|4[0-3])°, elevation −?[0-3]°"));
    }

    [SkippableFact]
    public async Task A_beam_has_no_direction_while_the_transmitter_s_is_unknown()
    {
        using var daemon = new RunningDaemon(folder);
        var page = await Open(daemon, 1440, 860);
        await Expect(page.Locator("#peak")).ToHaveTextAsync("set Link:Transmitter to see where it points");
    }

    [SkippableTheory]
    [InlineData(4096, 64, "-40,20", "strongest at azimuth −40°, elevation 20°")]
    [InlineData(4093, 4093, "20.4", "strongest at azimuth 20°, elevation 0°")]
    public async Task A_large_panel_shows_a_lobe_between_whole_degrees_and_a_scattering_pattern(
        int elements,
        int columns,
        string to,
        string peak
    )
    {
        using var daemon = new RunningDaemon(
            folder,
            [$"Surface:Elements={elements}", $"Surface:Columns={columns}", "Surface:PhaseBits=3", "Sounder:Driver=Http"]
        );
        var page = await Open(daemon, 1440, 860);
        daemon.Healthy();
        daemon.Ask("pattern", "steer", "--to", to).Succeeded();
        await Expect(page.Locator("#peak")).ToHaveTextAsync(peak);

        // Eight states lose 20 log sinc(1/8) = 0.22 dB.
        await Expect(page.Locator("#beam-note")).ToContainTextAsync(new Regex(@"peak, 0\.[2-6] dB below"));
        await Picture(page, $"steered-{elements}");

        // A random pattern is 36 dB below a perfect one, on average.
        var random = new Random(1);
        daemon.SetPattern([.. Enumerable.Range(0, elements).Select(_ => (byte)random.Next(8))]);
        await Expect(page.Locator("#beam-note")).ToContainTextAsync(new Regex(@"peak, 2\d\.\d dB below"));
        Assert.InRange(await Share(page, "sky", "green > 120 && blue < 150"), 0.2, 1);
        Assert.InRange(await Share(page, "cut", "blue > 200 && red < 120"), 0.1, 1);
        await Picture(page, $"scattering-{elements}");
        Assert.Empty(complaints);
    }

    [SkippableTheory]
    [InlineData(251)]
    [InlineData(1)]
    public async Task A_prime_number_of_elements_fills_the_card_and_a_click_finds_its_element(int columns)
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Surface:Elements=251", $"Surface:Columns={columns}", "Surface:PhaseBits=1", "Sounder:Driver=Http"]
        );
        var page = await Open(daemon, 1440, 860);
        await Expect(page.Locator("#folded")).ToContainTextAsync("folded into");
        Assert.InRange(await Share(page, "grid", "true"), 0.4, 1);

        daemon.SetPattern([.. Enumerable.Range(0, 251).Select(m => (byte)(m == 200 ? 1 : 0))]);
        var light = await page.WaitForFunctionAsync(
            """
            () => {
              const { data } = grid.getContext("2d").getImageData(0, 0, grid.width, grid.height);
              const first = data.findIndex((value, i) => i % 4 === 1 && value > 200) >> 2;
              return first >= 0 && [first % grid.width + 4, Math.floor(first / grid.width) + 4];
            }
            """
        );
        var place = await light.JsonValueAsync<int[]>();
        await Picture(page, $"prime-{columns}");
        await page.ClickAsync(
            "#grid",
            new()
            {
                Position = new() { X = place[0], Y = place[1] },
            }
        );
        await Expect(page.Locator("#cell")).ToContainTextAsync("Element 200:");
        daemon.Until(() => daemon.Send("GET", "/api/v1/pattern").Json.States().All(state => state == 0));
    }

    [SkippableFact]
    public async Task An_unplugged_board_has_a_banner_until_it_is_back()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(16, 1, chunkBytes: 12));
        using var daemon = new RunningDaemon(folder, board.Settings);
        var page = await Open(daemon, 1366, 650);
        await Expect(page.Locator("#devices")).ToContainTextAsync("Board: connected");
        await Expect(page.Locator("#devices")).ToContainTextAsync("The board confirms each pattern.");
        await Expect(page.Locator("#board-error")).ToBeHiddenAsync();

        board.Unplug();
        await Expect(page.Locator("#board-error")).ToContainTextAsync("The board is not connected.");
        await Expect(page.Locator("#board-error")).ToBeInViewportAsync();
        await Picture(page, "unplugged");
        board.Plug();
        await Expect(page.Locator("#board-error")).ToBeHiddenAsync();
    }

    [SkippableFact]
    public async Task A_wrong_token_is_called_wrong_and_the_channel_needs_the_right_one()
    {
        using var daemon = new RunningDaemon(folder, ["Http:Token=secret"]);
        var page = await Open(daemon, 375, 667);
        await Expect(page.Locator("#login")).ToBeVisibleAsync();
        await Expect(page.Locator("#token-error")).ToBeHiddenAsync();
        foreach (var wrong in new[] { "guess", "“secret”" })
        {
            await page.FillAsync("#token", wrong);
            await page.ClickAsync("#login button");
            await Expect(page.Locator("#token-error")).ToBeVisibleAsync();
        }

        await Picture(page, "token");
        await page.FillAsync("#token", "secret");
        await page.ClickAsync("#login button");
        await Expect(page.Locator("#login")).ToBeHiddenAsync();
        await Expect(page.Locator("#phase")).ToBeVisibleAsync();
        Assert.Equal(HttpStatusCode.Unauthorized, daemon.Send("GET", "/dashboard/channel").Code);
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => chromium.ClosePages();

    public void Dispose() => folder.Dispose();

    private static async Task ExpectColours(IPage page, string expected) =>
        await page.WaitForFunctionAsync(
            """
            expected => [[-1, -1], [1, -1], [-1, 1], [1, 1]].map(([x, y]) => grid.getContext("2d").getImageData(grid.width / 2 + 40 * x, grid.height / 2 + 40 * y, 1, 1).data[1] > 200 ? "light" : "dark").join(" ") === expected
            """,
            expected
        );

    /// <summary>The share of a canvas that is painted in a colour that meets the condition.</summary>
    private static Task<double> Share(IPage page, string canvas, string condition) =>
        page.EvaluateAsync<double>(
            $$"""
            () => {
              const canvas = document.getElementById("{{canvas}}");
              const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
              let count = 0;
              for (let i = 0; i < data.length; i += 4) {
                const [red, green, blue, alpha] = data.subarray(i, i + 4);
                if (alpha && {{condition}}) count++;
              }
              return 4 * count / data.length;
            }
            """
        );

    private static async Task Picture(IPage page, string name, bool fullPage = true)
    {
        if (Environment.GetEnvironmentVariable("DASHBOARD_SCREENSHOTS") is { } pictures)
        {
            await page.ScreenshotAsync(new() { Path = Path.Combine(pictures, $"{name}.png"), FullPage = fullPage });
        }
    }

    private async Task<IPage> Open(RunningDaemon daemon, int width, int height)
    {
        var page = await chromium.NewPage(width, height);
        SetDefaultExpectTimeout((float)Wait.HangLimit.TotalMilliseconds);
        page.SetDefaultTimeout((float)Wait.HangLimit.TotalMilliseconds);
        page.PageError += (_, error) => complaints.Add(error);
        page.Console += (_, message) => complaints.AddRange(message.Type == "error" ? [message.Text] : []);
        page.Request += (_, request) =>
            complaints.AddRange(request.Url.StartsWith(daemon.Url, StringComparison.Ordinal) ? [] : [request.Url]);
        await page.GotoAsync(daemon.Url);
        return page;
    }
}
