using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Control.Loop;
using IrsController.Control.Settings;
using IrsController.Formats.Text;
using IrsController.Learning.Calibration;
using IrsController.Learning.Training;

namespace IrsController.Http;

/// <param name="Readings">The most that it may use. By default about five for each element.</param>
internal sealed record CalibrateRequest(int? Readings = null);

/// <summary>The routes under which the daemon shows patterns of its own to learn something.</summary>
internal static class TrainingRoutes
{
    private const string Source = "The request";

    public static void Map(RouteGroupBuilder routes, Controller controller)
    {
        routes
            .MapPost("/train", async (HttpRequest request, CancellationToken gone) =>
                TypedResults.Accepted("/api/v1/status", await controller.Train(await Terms(request), gone))
            )
            .Takes<TrainingRequest>()
            .WithSummary("Ends a hold and starts a training, unless one is under way. The status shows its progress.");
        routes
            .MapGet("/train", (string? from, CancellationToken gone) =>
                controller.TrainingReadings((int)Math.Min(RequestBodies.PageStart(from), int.MaxValue), gone)
            )
            .WithSummary("The readings of the last training that was asked for with 'log', from the place 'from' on.");
        routes
            .MapPost("/trial", async (HttpRequest request, CancellationToken gone) =>
                await controller.Trial(await Terms(request), gone)
            )
            .Takes<TrainingRequest>()
            .WithSummary(
                "Trains afresh, and answers with the pattern and every reading. The mode and the pattern stay as "
                    + "they were."
            );
        routes
            .MapPost("/calibrate", async (HttpRequest request, CancellationToken gone) =>
                await controller.Calibrate(
                    Readings(
                        WithKeys(await RequestBodies.ReadJson(request), "readings"),
                        BenchCalibration.FewestReadings
                    ),
                    gone
                )
            )
            .Takes<CalibrateRequest>()
            .WithSummary(
                "Measures the bench over the air, and answers when that is done. The mode and the pattern stay "
                    + "as they were."
            );
    }

    private static JsonElement WithKeys(JsonElement body, params string[] keys)
    {
        RequestBodies.RequireKnownKeys(body, Source, keys);
        return body.ValueKind == JsonValueKind.Object
            ? body
            : throw new InputException(
                $"{Source} is no JSON object. Write it as {{\"readings\": 500}}, or leave it empty."
            );
    }

    private static async Task<TrainingRequest> Terms(HttpRequest request)
    {
        var body = await RequestBodies.ReadJson(request);

        // Some clients cannot post nothing, and send one of these instead.
        if (body.GetRawText() is "null" or "[]" or "\"\"")
        {
            return TrainingRequest.None;
        }

        WithKeys(body, "readings", "toleranceDb", "seed", "fresh", "log");
        return new(
            Readings(body, TrainingSettings.FewestReadings),
            Number(body, "toleranceDb", 0, TrainingSettings.LargestToleranceDb, isWhole: false),
            (int?)Number(body, "seed", int.MinValue, int.MaxValue, isWhole: true),
            Flag(body, "fresh"),
            Flag(body, "log")
        );
    }

    private static int? Readings(JsonElement body, int fewest) =>
        (int?)Number(body, "readings", fewest, TrainingSettings.MostReadings, isWhole: true);

    private static double? Number(JsonElement body, string key, double lowest, double highest, bool isWhole) =>
        body.Find(key) is not { } value ? null
        : value.AsNumber() is { } number
        && number >= lowest
        && number <= highest
        && (!isWhole || double.IsInteger(number))
            ? number
        : throw new InputException(
            $"'{key}' must be a {(isWhole ? "whole " : "")}number from {lowest} to {highest}. Leave it out for "
                + "the default."
        );

    private static bool Flag(JsonElement body, string key) =>
        body.Find(key)?.ValueKind switch
        {
            null or JsonValueKind.False => false,
            JsonValueKind.True => true,
            _ => throw new InputException($"'{key}' must be true or false."),
        };
}
