using System.Net;
using System.Security.Cryptography;
using System.Text;
using IrsController.Control.Settings;
using Microsoft.AspNetCore.Authorization;

namespace IrsController.Http;

/// <summary>
/// Turns away requests without the token, and those that a web page elsewhere could make a user's browser send.
/// </summary>
internal sealed class RequestGuard(HttpSettings settings)
{
    private const string Bearer = "Bearer ";

    private readonly byte[]? token = settings.Token is null ? null : Encoding.UTF8.GetBytes(settings.Token);
    private readonly HashSet<string> names = new(
        [settings.Address()!.Host, .. settings.AllowedHosts, .. settings.Token is null ? [] : OwnNames()],
        StringComparer.OrdinalIgnoreCase
    );

    public Task Check(HttpContext context, RequestDelegate next)
    {
        var request = context.Request;
        var headers = context.Response.Headers;
        headers.ContentSecurityPolicy = "default-src 'self'; frame-ancestors 'none'";
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";

        // A foreign name that resolves to this machine is how DNS rebinding gets past the origin check.
        var host = request.Host.Host;
        if (
            !(
                HttpSettings.IsLoopback(host)
                || names.Contains(host)
                || (token is not null && IPAddress.TryParse(host, out _))
            )
        )
        {
            return Problems.Write(
                context,
                StatusCodes.Status403Forbidden,
                "The Host header names another machine. "
                    + "Use this machine's address, or list the name in Http:AllowedHosts."
            );
        }

        var foreignOrigin = request.Headers.Origin.Any(origin =>
            !(
                Uri.TryCreate(origin, UriKind.Absolute, out var uri)
                && uri.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
            )
        );
        if (
            foreignOrigin
            || (
                !HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Site"] is ["cross-site" or "same-site"]
            )
        )
        {
            return Problems.Write(
                context,
                StatusCodes.Status403Forbidden,
                "Requests from a page of another origin are refused. Use the daemon's own dashboard, or a script."
            );
        }

        if (
            token is not null
            && context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is null
            && !HasToken(request.Headers.Authorization.ToString())
        )
        {
            headers.WWWAuthenticate = "Bearer";
            return Problems.Write(
                context,
                StatusCodes.Status401Unauthorized,
                "The token is missing or wrong. Send the value of Http:Token as 'Authorization: Bearer ...'."
            );
        }

        return next(context);
    }

    private static string[] OwnNames() =>
        [Dns.GetHostName(), Environment.MachineName, $"{Environment.MachineName}.local"];

    private bool HasToken(string authorization) =>
        authorization.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(authorization[Bearer.Length..].Trim()),
            token
        );
}
