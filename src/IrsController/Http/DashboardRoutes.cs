using IrsController.Control.Loop;

namespace IrsController.Http;

/// <summary>The page, and the data that only it needs. That is no part of the API, but it needs the token.</summary>
internal static class DashboardRoutes
{
    private static readonly SemaphoreSlim OnePictureAtATime = new(1);

    public static void Map(WebApplication app, Controller controller)
    {
        DashboardFiles.Map(app);
        app.MapGet("/dashboard/channel", (string? receiver, CancellationToken gone) =>
                Picture(controller, receiver, gone)
            )
            .ExcludeFromDescription();
    }

    private static async Task<IResult> Picture(Controller controller, string? receiver, CancellationToken gone)
    {
        using var turn = await OnePictureAtATime.Take(gone);
        return controller.Status.Channel is { } known
            ? Results.Ok(ChannelPicture.Of(known, receiver))
            : Results.NoContent();
    }
}
