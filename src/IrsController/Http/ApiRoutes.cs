using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Control.Loop;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using Microsoft.AspNetCore.Http.HttpResults;
using Prometheus;

namespace IrsController.Http;

internal sealed record Health(bool Healthy, IReadOnlyList<string> Problems);

internal sealed class ApiRoutes(Controller controller)
{
    private static readonly TimeSpan EventInterval = TimeSpan.FromMilliseconds(100);

    public static void Map(WebApplication app, Controller controller, DaemonMetrics metrics)
    {
        var handlers = new ApiRoutes(controller);
        var api = app.MapGroup("/api/v1")
            .WithTags("irsctl")
            .ProducesProblem(StatusCodes.Status401Unauthorized)
            .ProducesProblem(StatusCodes.Status403Forbidden);
        api.MapGet("/status", () => WithAge(controller.Status))
            .WithSummary("The mode, the devices' health, the link, training progress and the settings in force.");
        api.MapGet("/events", (CancellationToken gone) =>
                TypedResults.ServerSentEvents(handlers.Events(gone, app.Lifetime.ApplicationStopping))
            )
            .WithSummary(
                "Server-sent events: 'status' up to ten times a second, after 'pattern' whenever that has changed."
            );

        var loop = api.MapGroup("")
            .ProducesProblem(StatusCodes.Status400BadRequest)
            .ProducesProblem(StatusCodes.Status409Conflict)
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        loop.MapGet("/pattern", controller.GetPattern).WithSummary("The pattern that the boards have confirmed.");
        loop.MapPut("/pattern", handlers.SetPattern)
            .Takes<PatternRequest>()
            .WithSummary(
                "Sets a pattern and holds it until resume. The answer comes once the boards have confirmed it."
            );
        loop.MapPost("/steer", handlers.Steer)
            .Takes<SteerRequest>()
            .WithSummary(
                "Sets and holds the pattern that reflects from one bearing to another. A distance focuses on a point."
            );
        loop.MapPost("/measure", handlers.Measure)
            .Takes<PatternRequest>()
            .WithSummary("Sets and holds a pattern (without one, the present one), and takes a reading under it.");
        loop.MapPost("/read", (string? prove, CancellationToken gone) =>
                controller.Read(RequestBodies.ProofOf(prove), gone)
            )
            .WithSummary("Takes a reading under the pattern in force, and leaves the mode and any hold as they are.");
        loop.MapPut("/loan", handlers.Lend)
            .Takes<PatternRequest>()
            .WithSummary("Shows a pattern for 5 s, or until the next. Then the daemon goes on as it was.");
        loop.MapPost("/loan/measure", handlers.MeasureOnLoan)
            .Takes<PatternRequest>()
            .WithSummary("Shows a pattern on a loan, and takes a reading under it. Nothing is held.");
        loop.MapPost("/loan/renew", controller.ExtendLoan)
            .WithSummary("Gives a loan 5 s more, without sending its pattern again.");
        loop.MapDelete("/loan", controller.EndLoan).WithSummary("Ends a loan at once.");
        loop.MapPost("/hold", controller.HoldPresentPattern).WithSummary("Holds the pattern in force until resume.");
        loop.MapPost("/resume", controller.Resume).WithSummary("Ends a hold.");
        TrainingRoutes.Map(loop, controller);
        ChannelRoutes.Map(loop, controller);
        PlayRoutes.Map(loop);

        app.MapGet("/healthz", () => HealthOf(controller.Status))
            .AllowAnonymous()
            .WithTags("irsctl")
            .Produces<Health>()
            .Produces<Health>(StatusCodes.Status503ServiceUnavailable)
            .WithSummary("200 while the loop, the boards and the sounder work; otherwise 503.");
        app.MapGet("/metrics", () =>
                TypedResults.Stream(
                    body => metrics.Export(controller.Status, body),
                    PrometheusConstants.TextContentTypeWithVersionAndEncoding
                )
            )
            .WithTags("irsctl")
            .Produces<string>(contentType: "text/plain")
            .WithSummary("Prometheus metrics.");
    }

    public static DaemonStatus WithAge(DaemonStatus status) =>
        status with
        {
            AgeSeconds = Math.Max(0, (TimeProvider.System.GetUtcNow() - status.Time).TotalSeconds),
        };

    private static JsonHttpResult<Health> HealthOf(DaemonStatus status) =>
        TypedResults.Json(
            new Health(status.Healthy, status.Problems),
            statusCode: status.Healthy ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable
        );

    private async Task<PatternReport> SetPattern(HttpRequest request, CancellationToken gone)
    {
        var body = await RequestBodies.ReadJson(request);
        var model = controller.Model;
        return await controller.SetPattern(RequestBodies.Pattern(body, model), model, null, gone);
    }

    private async Task<PatternReport> Lend(HttpRequest request, CancellationToken gone)
    {
        var body = await RequestBodies.ReadJson(request);
        var model = controller.Model;
        return await controller.Lend(RequestBodies.Pattern(body, model), model, gone);
    }

    private async Task<PatternReport> Steer(HttpRequest request, CancellationToken gone)
    {
        var body = await RequestBodies.ReadJson(request);
        var model = controller.Model;
        RequestBodies.RequireKnownKeys(body, "The request", "to", "from");
        var to = RequestBodies.Bearing(
            body.Find("to")
                ?? throw new InputException(
                    "The request has no 'to'. Write it as {\"from\": {\"azimuthDeg\": 0}, \"to\": {\"azimuthDeg\": "
                        + "30}}."
                )
        );
        var from = body.Find("from") is { } given
            ? RequestBodies.Bearing(given)
            : controller.Devices.Transmitter ?? controller.Status.Surface.Incident ?? new Bearing(0);
        return await controller.SetPattern(
            Steering.Steer(model, controller.Status.Settings.Link.FrequencyHz, from, to),
            model,
            from,
            gone
        );
    }

    private async Task<ReadingReport> Measure(HttpRequest request, string? prove, CancellationToken gone)
    {
        var body = await RequestBodies.ReadJson(request);
        var model = controller.Model;
        var noPattern = body.ValueKind == JsonValueKind.Object && body.GetPropertyCount() == 0;
        return await controller.Measure(
            noPattern ? null : RequestBodies.Pattern(body, model),
            model,
            RequestBodies.ProofOf(prove),
            gone
        );
    }

    private async Task<ReadingReport> MeasureOnLoan(HttpRequest request, string? prove, CancellationToken gone)
    {
        var body = await RequestBodies.ReadJson(request);
        var model = controller.Model;
        return await controller.MeasureOnLoan(
            RequestBodies.Pattern(body, model),
            model,
            RequestBodies.ProofOf(prove),
            gone
        );
    }

    /// <summary>
    /// Each client samples the published status at its own pace, so a slow one misses states but queues nothing.
    /// </summary>
    private async IAsyncEnumerable<SseItem<string>> Events(
        [EnumeratorCancellation] CancellationToken gone,
        CancellationToken stopping
    )
    {
        for (
            DaemonStatus? sent = null;
            !gone.IsCancellationRequested && !stopping.IsCancellationRequested;
            await Task.Delay(EventInterval, CancellationToken.None)
        )
        {
            var status = controller.Status;
            if (sent is null || !Same(sent.Pattern, status.Pattern))
            {
                yield return new(JsonOutput.Serialize(status.Pattern), "pattern");
            }

            // While the loop waits for a board it publishes nothing, and silence would look like a lost daemon.
            if (
                !ReferenceEquals(status, sent)
                || TimeProvider.System.GetUtcNow() - status.Time > TimeSpan.FromSeconds(1)
            )
            {
                sent = status;
                yield return new(JsonOutput.Serialize(WithAge(status)), "status");
            }
        }

        static bool Same(PatternReport? a, PatternReport? b) =>
            (a?.PhaseBits, a?.Columns) == (b?.PhaseBits, b?.Columns) && (a?.States).AsSpan().SequenceEqual(b?.States);
    }
}
