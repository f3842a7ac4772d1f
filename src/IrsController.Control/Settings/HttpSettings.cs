using System.ComponentModel;
using System.Net;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Control.Settings;

public sealed record HttpSettings
{
    [Description(
        "Where the dashboard and the API listen. Empty turns them off. Changing this section needs a restart."
    )]
    public string Url { get; init; } = "http://127.0.0.1:7470";

    [Description("The secret that clients send as a bearer token. Access from other computers needs one."), JsonIgnore]
    public string? Token { get; init; }

    [Description("This computer's other names, besides its addresses and its host name with or without .local.")]
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>Null when HTTP is off.</summary>
    public Uri? Address() =>
        Url.Length == 0 ? null
        : Uri.TryCreate(Url.Replace("://*", "://0.0.0.0").Replace("://+", "://0.0.0.0"), UriKind.Absolute, out var uri)
        && uri is { Scheme: "http", PathAndQuery: "/", UserInfo: "" } and not { Port: 0, Host: "localhost" }
            ? uri
        : throw new InputException(
            $"Http:Url is {UserText.Quote(Url)}. Write it as http://127.0.0.1:7470, or leave it empty to turn HTTP off."
        );

    public string? CheckedToken() =>
        Token is null || Token.All(letter => letter is >= ' ' and <= '~')
            ? Token
            : throw new InputException(
                "Http:Token holds a character that HTTP cannot carry. Use ASCII letters, digits and punctuation."
            );

    public void RequireSafe()
    {
        if (CheckedToken() is null && Address() is { } address && !IsLoopback(address.Host))
        {
            throw new InputException(
                $"Http:Url is {Url}, which other machines can reach, but Http:Token is not set. "
                    + $"Set a token, or listen on http://127.0.0.1:{address.Port}."
            );
        }
    }
}
