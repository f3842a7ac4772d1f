using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;
using IrsController.Learning.Training.Delay;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;

namespace IrsController.Http;

/// <param name="States">One state per element, row by row from the top left, seen from the front.</param>
/// <param name="Hex">The same as B bits per element, element 0 first; in place of the states.</param>
internal sealed record PatternRequest(int[]? States = null, string? Hex = null);

internal sealed record SteerRequest(Bearing To, Bearing? From = null);

/// <summary>
/// Reads bodies whatever their Content-Type says, since curl and MATLAB each send a wrong one by default.
/// </summary>
internal static class RequestBodies
{
    public const int MaxJsonBytes = 1 << 20,
        MaxChannelBytes = 64 << 20;

    private const string Source = "The request";
    private const int InMemoryBytes = 4 << 20;
    private static readonly SemaphoreSlim OneChannelAtATime = new(1);

    public static async Task<JsonElement> ReadJson(HttpRequest request)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, request.HttpContext.RequestAborted);
        var text = TextDecoder.Decode(body.ToArray());
        return LenientJson.Parse(string.IsNullOrWhiteSpace(text) ? "{}" : text, Source);
    }

    public static byte[] Pattern(JsonElement body, SurfaceModel model) =>
        PatternFile.FromJson(body, Source, model.PhaseBits, model.Elements);

    /// <summary>
    /// A misspelt key would otherwise leave its value at the default, and the pattern would be another.
    /// </summary>
    public static void RequireKnownKeys(JsonElement body, string what, params string[] known)
    {
        var keys =
            body.ValueKind == JsonValueKind.Object ? body.EnumerateObject().Select(member => member.Name.Trim()) : [];
        if (keys.Except(known, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"{what} has the unknown key {UserText.Quote(unknown)}. Its keys are {string.Join(", ", known)}."
            );
        }
    }

    /// <summary>Where a client wants a log to go on.</summary>
    public static long PageStart(string? from) =>
        long.TryParse(from ?? "0", out var place) && place >= 0
            ? place
            : throw new InputException($"'from' is {UserText.Quote(from!)}. Give a whole number, from 0.");

    /// <summary>When a client wants its readings proven free of lag.</summary>
    public static Proof ProofOf(string? prove) =>
        prove switch
        {
            null => Proof.AsNeeded,
            "now" => Proof.Now,
            "later" => Proof.Later,
            _ => throw new InputException($"'prove' is {UserText.Quote(prove)}. Give now or later, or leave it out."),
        };

    public static Bearing Bearing(JsonElement bearing)
    {
        RequireKnownKeys(bearing, "A bearing", "azimuthDeg", "elevationDeg", "distanceM");
        return new(
            Number("azimuthDeg")
                ?? throw new InputException(
                    $"{Source} has a bearing without azimuthDeg. Write it as {{\"azimuthDeg\": 30}}."
                ),
            Number("elevationDeg") ?? 0,
            Number("distanceM")
        );

        double? Number(string name) =>
            bearing.Find(name) is not { } value
                ? null
                : value.AsNumber()
                    ?? throw new InputException(
                        $"{Source} has {UserText.Quote(value.ToString())} for {name}. Give a number."
                    );
    }

    public static async Task<Estimate> ReadChannel(HttpRequest request, ChannelNaming naming)
    {
        if (request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) == true)
        {
            throw new InputException(
                $"{Source} is a form upload. Send the file itself as the body: curl --data-binary @channel.npz"
            );
        }

        using var turn = await AwaitTurn(request, OneChannelAtATime, MaxChannelBytes, InMemoryBytes);
        return ChannelFile.Read(request.Body, "The posted channel", naming, allowHdf5: false);
    }

    /// <summary>A large body is taken whole before its turn comes, so a slow sender holds nobody up.</summary>
    public static async Task<IDisposable> AwaitTurn(
        HttpRequest request,
        SemaphoreSlim turns,
        int maxBytes,
        int inMemoryBytes
    )
    {
        var context = request.HttpContext;
        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = maxBytes;
        request.EnableBuffering(inMemoryBytes);
        await request.Body.DrainAsync(context.RequestAborted);
        request.Body.Position = 0;
        return await turns.Take(context.RequestAborted);
    }
}
