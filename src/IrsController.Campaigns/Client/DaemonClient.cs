using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Control.Settings;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Campaigns.Client;

/// <summary>Talks to a running daemon through its HTTP API.</summary>
public sealed class DaemonClient : IDisposable
{
    private const int MaxAnswerBytes = Limits.MaxFileBytes;
    private static readonly TimeSpan ConnectTime = TimeSpan.FromSeconds(3),
        StatusTime = TimeSpan.FromSeconds(10),
        CommandTime = TimeSpan.FromSeconds(60),
        BusyPollTime = TimeSpan.FromMilliseconds(250),
        FileTime = TimeSpan.FromMinutes(10);

    private readonly HttpClient http;

    public DaemonClient(HttpSettings settings)
    {
        var address = settings.Address()
            ?? throw new InputException(
                "Http:Url is empty, so the daemon takes no commands. Set it and restart the daemon, or give --url."
            );
        var everywhere =
            IPAddress.TryParse(address.DnsSafeHost, out var ip)
            && (ip.Equals(IPAddress.Any) || ip.Equals(IPAddress.IPv6Any));

        // A lab's proxy cannot reach the Pi, and must not see the token.
        http = new HttpClient(
            new SocketsHttpHandler
            {
                UseProxy = false,
                AllowAutoRedirect = false,
                ConnectTimeout = ConnectTime,
            }
        )
        {
            BaseAddress = everywhere ? new UriBuilder(address) { Host = "localhost" }.Uri : address,
            Timeout = Timeout.InfiniteTimeSpan,
            MaxResponseContentBufferSize = MaxAnswerBytes,
        };
        http.DefaultRequestHeaders.Authorization = settings.CheckedToken() is { } token
            ? new AuthenticationHeaderValue("Bearer", token)
            : null;
    }

    public JsonElement StatusJson() => Send(HttpMethod.Get, "status", null, StatusTime);

    public DaemonStatus Status() => Parse<DaemonStatus>(StatusJson());

    /// <summary>For a look beside another request, which tells of any fault.</summary>
    public DaemonStatus? StatusOrNull()
    {
        try
        {
            return Status();
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            return null;
        }
    }

    public PatternReport Pattern(HttpMethod method, string route, object? body = null, TimeSpan? allowed = null) =>
        Parse<PatternReport>(Send(method, route, body, allowed));

    /// <summary>The size to make patterns for. A board that nobody has set has one too, but no states.</summary>
    public PatternReport Grid() =>
        Status()
            is { AwaitsPattern: true, Surface: { Elements: { } elements, PhaseBits: { } bits, Columns: { } columns } }
            ? new(elements, bits, columns, [], default)
            : Pattern(HttpMethod.Get, "pattern");

    public T Parse<T>(JsonElement answer)
    {
        try
        {
            return answer.Deserialize<T>(JsonOutput.Options)!;
        }
        catch (JsonException error)
        {
            throw new DeviceException(
                $"{http.BaseAddress}: the answer is not one that this irsctl knows. "
                    + "Use the same version as the daemon.",
                error
            );
        }
    }

    public JsonElement Send(HttpMethod method, string route, object? body = null, TimeSpan? allowed = null) =>
        Guard(() =>
        {
            using var response = Exchange(method, route, body, allowed ?? CommandTime);
            return JsonOf(response);
        });

    /// <summary>
    /// Posts a request for readings. Measuring and outwaiting an instrument's delay takes as long as the instrument
    /// makes it, so the time allowed runs only while the daemon is not at work on that.
    /// </summary>
    /// <param name="onStatus">Is told the status now and then, while the answer is awaited.</param>
    public JsonElement SendWhileBusy(
        string route,
        object? body,
        TimeSpan allowed,
        Action<DaemonStatus>? onStatus = null
    ) =>
        Guard(() =>
        {
            using var deadline = new CancellationTokenSource(allowed);
            var answer = Task.Run(() => Exchange(HttpMethod.Post, route, body, deadline.Token));
            for (DateTimeOffset? published = null; Task.WaitAny([answer], BusyPollTime) < 0; )
            {
                var status = StatusOrNull();
                if (status is { Busy: true } && status.Time != published)
                {
                    published = status.Time;
                    deadline.CancelAfter(allowed);
                    onStatus?.Invoke(status);
                }
            }

            using var response = answer.GetAwaiter().GetResult();
            return JsonOf(response);
        });

    /// <summary>An answer that is a file, received whole.</summary>
    public HttpResponseMessage Fetch(string route) => Guard(() => Exchange(HttpMethod.Get, route, null, FileTime));

    public void Dispose() => http.Dispose();

    private static JsonElement JsonOf(HttpResponseMessage response)
    {
        using var content = JsonDocument.Parse(response.Content.ReadAsStream());
        return content.RootElement.Clone();
    }

    private HttpResponseMessage Exchange(HttpMethod method, string route, object? body, TimeSpan allowed)
    {
        using var deadline = new CancellationTokenSource(allowed);
        return Exchange(method, route, body, deadline.Token);
    }

    private HttpResponseMessage Exchange(HttpMethod method, string route, object? body, CancellationToken deadline)
    {
        using var request = new HttpRequestMessage(method, $"api/v1/{route}")
        {
            Content = body is null
                ? null
                : new StringContent(JsonOutput.Serialize(body), Encoding.UTF8, "application/json"),
        };
        var response = http.Send(request, deadline);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            var detail = JsonOf(response).Find("detail")?.ToString()
                ?? $"{http.BaseAddress} answered {(int)response.StatusCode}.";
            throw response.StatusCode switch
            {
                HttpStatusCode.Unauthorized => new InputException(
                    $"{http.BaseAddress}: the token is missing or wrong. Give --token, or set IRS_Http__Token."
                ),
                < HttpStatusCode.InternalServerError => new InputException(UserText.Printable(detail, 2000)),
                _ => new DeviceException(UserText.Printable(detail, 2000)),
            };
        }
    }

    private T Guard<T>(Func<T> exchange)
    {
        try
        {
            return exchange();
        }
        catch (Exception error)
            when (error is HttpRequestException or OperationCanceledException or JsonException or IOException)
        {
            var cause = error switch
            {
                JsonException => "something else does",
                OperationCanceledException => "it timed out",
                _ => error.GetBaseException().Message,
            };
            throw new DeviceException(
                $"{http.BaseAddress}: no irsctl answers ({cause}). "
                    + "Start it with 'irsctl run', or name its address with --url.",
                error
            );
        }
    }
}
