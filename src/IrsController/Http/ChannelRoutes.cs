using IrsController.Beamforming;
using IrsController.Control;
using IrsController.Control.Loop;
using IrsController.Control.Status;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Channels;
using IrsController.Sounders;
using Microsoft.AspNetCore.WebUtilities;

namespace IrsController.Http;

/// <summary>Channels as files: the one that the daemon knows, and estimates from a client.</summary>
internal sealed class ChannelRoutes(Controller controller)
{
    public const string NoteHeader = "Irsctl-Note";

    private const string Binary = "application/octet-stream";
    private const int InMemoryBytes = 4 << 20;
    private static readonly SemaphoreSlim OneExportAtATime = new(1);

    public static void Map(RouteGroupBuilder routes, Controller controller)
    {
        var channels = new ChannelRoutes(controller);
        routes
            .MapGet("/channel", channels.Export)
            .Produces<Stream>(contentType: Binary)
            .WithSummary(
                "The learnt channel, or the last estimate, as 'direct' and 'cascaded'. The format is json, npz or mat."
            );
        routes
            .MapPost("/channel", channels.Submit)
            .Takes<Stream>(Binary)
            .WithSummary(
                "Solves a channel file (.npz, .mat up to -v7, .json) and applies the pattern. "
                    + "Sounder:Driver must be Http."
            );
    }

    /// <summary>The file is made whole before it is sent, so a slow client holds nobody up.</summary>
    private async Task Export(HttpResponse response, string? format, string? receiver)
    {
        var arrayFormat = ArrayWriter.FormatNamed(format ?? "json", "format");
        var status = controller.Status;
        var known = status.Channel ?? throw new ConflictException(WhyNoChannel(status));
        var aborted = response.HttpContext.RequestAborted;
        await using var file = new FileBufferingWriteStream(InMemoryBytes);
        try
        {
            using var turn = await OneExportAtATime.Take(aborted);
            known.Write(file, arrayFormat, receiver);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            throw new ConflictException(
                $"The channel is too large for the memory or the temporary folder here: {error.Message}"
            );
        }

        response.ContentType = arrayFormat == ArrayFormat.Json ? "application/json" : Binary;
        response.ContentLength = file.Length;
        response.Headers[NoteHeader] = known.Note;
        await file.DrainBufferAsync(response.Body, aborted);
    }

    private static string WhyNoChannel(DaemonStatus status) =>
        status switch
        {
            { Sounder.Measures: Measures.Nothing } => SounderStatus.NoneRefusal,
            { Sounder.Measures: Measures.Channel } =>
                "No estimate has arrived yet. 'irsctl status' shows what the sounder does.",
            { Mode: Mode.Training } => "No channel has been learnt yet. Wait for the training to end.",
            _ => "No channel has been learnt since the daemon started or its settings changed. Run 'irsctl train'; "
                + "its report says if no channel explains the readings.",
        };

    private async Task<CycleReport> Submit(HttpRequest request, CancellationToken gone)
    {
        controller.RequireHttpSounder();
        Estimate estimate;
        try
        {
            estimate = await RequestBodies.ReadChannel(request, controller.Status.Settings.Sounder.Naming());
        }
        catch (InputException error)
        {
            await controller.CountRejection(error);
            throw;
        }

        return await controller.Submit(estimate, gone);
    }
}
