using IrsController.Beamforming;
using IrsController.Control;
using IrsController.Control.Loop;
using IrsController.Control.Status;
using IrsController.Formats.Calibration;
using IrsController.Formats.Text;

namespace IrsController.Http;

/// <summary>The page, and the data that only it needs. That is no part of the API, but it needs the token.</summary>
internal static class DashboardRoutes
{
    private static readonly SemaphoreSlim OnePictureAtATime = new(1);

    public static void Map(WebApplication app, Controller controller)
    {
        DashboardFiles.Map(app);
        var routes = app.MapGroup("/dashboard").ExcludeFromDescription();
        routes.MapGet("/state", (DateTimeOffset? known) => State(controller.Status, known));
        routes.MapGet("/channel", (string? receiver, CancellationToken gone) => Picture(controller, receiver, gone));
        routes.MapGet("/table", () => Table(controller.Status.Calibration.Last));
        routes.MapPost("/element/{element:int}", (int element, CancellationToken gone) =>
            SwitchElement(controller, element, gone)
        );

        // It outlasts a reload of the page.
        routes.MapPost("/calibrate", () => controller.Calibrate(null, CancellationToken.None));
    }

    /// <summary>A line with the status, and one with its pattern unless that was confirmed at the known time.</summary>
    private static string State(DaemonStatus status, DateTimeOffset? known) =>
        JsonOutput.Serialize(ApiRoutes.WithAge(status))
        + (
            known is not null && known == status.Pattern?.ConfirmedAt ? "" : $"\n{JsonOutput.Serialize(status.Pattern)}"
        );

    private static string Table(CalibrationReport? report) =>
        report?.States is { } states
            ? StateTableWriter.Text(states.Select(state => (state.Magnitude, state.PhaseDeg)), report.Simulated)
            : throw new ConflictException("No calibration has measured the states. Click Calibrate.");

    private static Task<PatternReport> SwitchElement(Controller controller, int element, CancellationToken gone)
    {
        var model = controller.Model;
        if (element < 0 || element >= model.Elements)
        {
            throw new InputException(
                $"The surface has no element {element}. Choose one from 0 to {model.Elements - 1}."
            );
        }

        return controller.Status.Mode == Mode.Training
            ? throw new ConflictException("A training is trying these patterns. Wait for its end, or click Hold first.")
            : controller.SwitchElement(element, model, gone);
    }

    private static async Task<IResult> Picture(Controller controller, string? receiver, CancellationToken gone)
    {
        using var turn = await OnePictureAtATime.Take(gone);
        return controller.Status.Channel is { } known
            ? Results.Ok(ChannelPicture.Of(known, receiver))
            : Results.NoContent();
    }
}
