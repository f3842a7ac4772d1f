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

    /// <summary>Above the 2 s between a follower's questions, and below systemd's 10 s for a stop.</summary>
    public static readonly TimeSpan FollowerTime = TimeSpan.FromSeconds(5);

    private const int KeptPlays = 3;
    private const int LookMs = 5;
    private const string Example = """{"patterns": ["0x00FF", [0, 1, ...]], "periodMs": 5, "loops": 1}""";
    private static readonly TimeSpan StopTime = TimeSpan.FromSeconds(30);
    private static readonly SemaphoreSlim OneListAtATime = new(1);

    private volatile Followed[] plays = [];
    private volatile bool isStopping;

    public static void Map(RouteGroupBuilder routes)
    {
        var plays = ((IEndpointRouteBuilder)routes).ServiceProvider.GetRequiredService<PlayRoutes>();
        routes
            .MapPost("/play", plays.Begin)
            .Takes<PlayRequest>()
            .WithSummary("Shows a list of patterns at a fixed period, and then the pattern that was in force.");
        routes
            .MapGet("/play", plays.Fetch)
            .WithSummary("How the play of this id, or the last, is going, with its log from the step 'from' on.");
        routes.MapDelete("/play", plays.Stop).WithSummary("Stops the play of this id, or the last.");
    }

    /// <summary>The logs end with the daemon, so at its stop their followers get the last steps first.</summary>
    public void AwaitFollowers()
    {
        isStopping = true;
        var patience = new Deadline(FollowerTime);
        while (plays.Any(play => play.IsAwaited) && !patience.HasPassed)
        {
            Thread.Sleep(LookMs);
        }
    }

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
        var log = await controller.Play(list, began => plays = [.. plays.TakeLast(KeptPlays - 1), new(began)], gone);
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

    private PlayReport Fetch(string? id, string? from)
    {
        var play = Find(id);
        var first = RequestBodies.PageStart(from);
        var report = play.Log.Report(first);

        // Without the id, or past the log's end, it is only a look at the counts.
        if (id is not null && first <= report.Logged)
        {
            play.NoteFetch(report);
        }

        return report;
    }

    private async Task<PlayReport> Stop(string? id, CancellationToken gone)
    {
        var log = Find(id).Log;
        log.AskToStop();
        var patience = new Deadline(StopTime + controller.Devices.Surface.LongestExchange);
        while (
            log.State == PlayState.Playing
            || (!isStopping && log == plays[^1].Log && controller.Status.Mode == Mode.Playing)
        )
        {
            await Task.Delay(
                patience.HasPassed ? throw new DeviceException("The play has not stopped yet.") : LookMs,
                gone
            );
        }

        return log.Report(long.MaxValue);
    }

    private Followed Find(string? id) =>
        plays.LastOrDefault(play => id is null || play.Log.Id == id)
        ?? throw new ConflictException(
            id is null
                ? "Nothing has been played since the daemon started. POST a list to /api/v1/play."
                : $"The play {UserText.Quote(id)} is not known: the daemon has restarted, or {KeptPlays} later plays "
                    + "have taken its place."
        );

    private sealed class Followed(PlayLog log)
    {
        private Deadline nextFetch = new(FollowerTime);

        public PlayLog Log => log;

        /// <summary>A client has asked lately, and does not have the end yet.</summary>
        public bool IsAwaited => !nextFetch.HasPassed;

        public void NoteFetch(PlayReport report)
        {
            var isLastPage = report.Log is [] || report.Log[^1].Step == report.Logged - 1;
            nextFetch = new(report.State != PlayState.Playing && isLastPage ? TimeSpan.Zero : FollowerTime);
        }
    }
}
