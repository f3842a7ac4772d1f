using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace IrsController.Tests;

/// <summary>The page in Chromium, against the real daemon. With DASHBOARD_SCREENSHOTS set to a folder, it leaves pictures there.</summary>
public sealed class DashboardTests : IAsyncLifetime, IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly List<string> complaints = [];
    private IPlaywright playwright;
    private IBrowser browser;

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
    public async Task On_a_phone_it_asks_for_the_token_fits_the_screen_and_shows_a_training()
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Http:Token=secret", "Sounder:Measures=Response", "Training:SettleMs=20"]
        );
        var page = await Open(daemon, 375, 740);
        await page.FillAsync("#token", "secret");
        await page.ClickAsync("#login button");
        await page.ClickAsync("#train");
        await Expect(page.Locator("#training-note")).ToContainTextAsync("s left");
        await Picture(page, "phone");
        await Expect(page.Locator("#training-note")).ToContainTextAsync("Hadamard, 164 readings");
        Assert.Equal(375, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await (browser?.CloseAsync() ?? Task.CompletedTask);

    public void Dispose()
    {
        playwright?.Dispose();
        folder.Dispose();
    }

    private static async Task ExpectColours(IPage page, string expected) =>
        await page.WaitForFunctionAsync(
            """
            expected => [[-1, -1], [1, -1], [-1, 1], [1, 1]].map(([x, y]) => grid.getContext("2d").getImageData(grid.width / 2 + 40 * x, grid.height / 2 + 40 * y, 1, 1).data[1] > 200 ? "light" : "dark").join(" ") === expected
            """,
            expected
        );

    private static async Task Picture(IPage page, string name)
    {
        if (Environment.GetEnvironmentVariable("DASHBOARD_SCREENSHOTS") is { } pictures)
        {
            await page.ScreenshotAsync(new() { Path = Path.Combine(pictures, $"{name}.png"), FullPage = true });
        }
    }

    private async Task<IPage> Open(RunningDaemon daemon, int width, int height)
    {
        var chromium = Rig.Program("chromium");
        playwright = await Playwright.CreateAsync();

        // Without the resolver rule, Chromium looks up its maker's hosts by itself.
        string[] flags =
        [
            "--disable-quic",
            "--disable-gpu",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ];
        browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium, Args = flags });
        var page = await browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = width, Height = height },
            }
        );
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
