using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Control;
using IrsController.Control.Loop;
using IrsController.Control.Playing;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;
using Microsoft.AspNetCore.Http.HttpResults;

namespace IrsController.Http;

/// <param name="Patterns">Each is hex, or a list of states.</param>
/// <param name="Loops">How often the list is played; 0 plays until it is stopped.</param>
internal sealed record PlayRequest(IReadOnlyList<object> Patterns, double PeriodMs, int Loops = 1);

/// <summary>Begins and stops plays, and keeps the logs of the last few.</summary>
internal sealed class PlayRoutes(Controller controller)
{
    public const int MaxBodyBytes = 16 << 20;

    private const int KeptPlays = 3;
    private const string Example = """{"patterns": ["0x00FF", [0, 1, ...]], "periodMs": 5, "loops": 1}""";
    private static readonly TimeSpan StopTime = TimeSpan.FromSeconds(30);
    private static readonly SemaphoreSlim OneListAtATime = new(1);

    private volatile PlayLog[] logs = [];

    public static void Map(RouteGroupBuilder routes, Controller controller)
    {
        var plays = new PlayRoutes(controller);
        routes
            .MapPost("/play", plays.Begin)
            .Takes<PlayRequest>()
            .WithSummary("Shows a list of patterns at a fixed period, and then the pattern that was in force.");
        routes
            .MapGet("/play", (string? id, string? from) => plays.Find(id).Report(FirstStep(from)))
            .WithSummary("How the play of this id, or the last, is going, with its log from the step 'from' on.");
        routes.MapDelete("/play", plays.Stop).WithSummary("Stops the play of this id, or the last.");
    }

    private static long FirstStep(string? from) =>
        long.TryParse(from ?? "0", out var step) && step >= 0
            ? step
            : throw new InputException($"'from' is {UserText.Quote(from!)}. Give a step's number, from 0.");

    private static Playlist Parse(JsonElement body, SurfaceModel model)
    {
        RequestBodies.RequireKnownKeys(body, "The request", "patterns", "periodMs", "loops");
        if (body.Find("patterns") is not { ValueKind: JsonValueKind.Array } patterns)
        {
            throw new InputException($"The request has no list of 'patterns'. Write it as {Example}.");
        }

        Limits.Check("The number of patterns", patterns.GetArrayLength(), Playlist.MaxPatterns);
        if (
            body.Find("periodMs")?.AsNumber()
            is not (>= Playlist.ShortestPeriodMs and <= Playlist.LongestPeriodMs and var periodMs)
        )
        {
            throw new InputException(
                $"The request needs a 'periodMs' from {Playlist.ShortestPeriodMs} to {Playlist.LongestPeriodMs}. "
                    + $"Write it as {Example}."
            );
        }

        var asked = body.Find("loops") is { } given ? given.AsNumber() : 1;
        return asked is >= 0 and <= int.MaxValue and var loops && double.IsInteger(loops)
            ? new(model, [.. patterns.EnumerateArray().Select(Pattern)], periodMs, (int)loops)
            : throw new InputException("'loops' must be a whole number from 1, or 0 to play until it is stopped.");

        byte[] Pattern(JsonElement item, int index)
        {
            var source = $"The request's pattern {index}";
            return model.Map.WithStuckStates(
                item.ValueKind == JsonValueKind.String
                    ? PatternText.Parse(item.ToString(), source, model.PhaseBits, model.Elements)
                    : PatternFile.FromJson(item, source, model.PhaseBits, model.Elements)
            );
        }
    }

    private async Task<Accepted<PlayReport>> Begin(HttpRequest request, CancellationToken gone)
    {
        var list = await Read(request);
        list.RequireTimeFor(controller.Devices.Surface.WireTime, "needs at least");
        var log = await controller.Play(list, began => logs = [.. logs.TakeLast(KeptPlays - 1), began], gone);
        return TypedResults.Accepted($"/api/v1/play?id={log.Id}", log.Report(0));
    }

    private async Task<Playlist> Read(HttpRequest request)
    {
        using var turn = await RequestBodies.AwaitTurn(
            request,
            OneListAtATime,
            MaxBodyBytes,
            RequestBodies.MaxJsonBytes
        );
        return Parse(await RequestBodies.ReadJson(request), controller.Model);
    }

    private async Task<PlayReport> Stop(string? id, CancellationToken gone)
    {
        var log = Find(id);
        log.AskToStop();
        var patience = new Deadline(StopTime + controller.Devices.Surface.LongestExchange);
        while (log.State == PlayState.Playing || (log == logs[^1] && controller.Status.Mode == Mode.Playing))
        {
            await Task.Delay(patience.HasPassed ? throw new DeviceException("The play has not stopped yet.") : 5, gone);
        }

        return log.Report(long.MaxValue);
    }

    private PlayLog Find(string? id) =>
        logs.LastOrDefault(log => id is null || log.Id == id)
        ?? throw new ConflictException(
            id is null
                ? "Nothing has been played since the daemon started. POST a list to /api/v1/play."
                : $"The play {UserText.Quote(id)} is not known: the daemon has restarted, or {KeptPlays} later plays "
                    + "have taken its place."
        );
}
