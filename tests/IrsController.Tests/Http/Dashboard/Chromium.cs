using Microsoft.Playwright;

namespace IrsController.Tests.Http.Dashboard;

/// <summary>One browser for all the tests, since it is slow to start. Each page has its own storage.</summary>
public sealed class Chromium : IAsyncLifetime
{
    // Without the resolver rule, Chromium looks up its maker's hosts by itself.
    private static readonly string[] Flags =
    [
        "--disable-quic",
        "--disable-gpu",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];

    private IPlaywright playwright;
    private IBrowser browser;

    /// <summary>Starts it at the first call, so that only a test can skip for the lack of it.</summary>
    public async Task<IPage> NewPage(int width, int height)
    {
        var program = Rig.Program("chromium");
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = Flags });
        var size = new ViewportSize { Width = width, Height = height };
        return await (await browser.NewContextAsync(new() { ViewportSize = size })).NewPageAsync();
    }

    public Task ClosePages() => Task.WhenAll(browser?.Contexts.ToArray().Select(context => context.CloseAsync()) ?? []);

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (browser?.CloseAsync() ?? Task.CompletedTask);
        playwright?.Dispose();
    }
}
