using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.IO.Links;

public sealed record NetworkAddress(string Scheme, string Host, int Port)
{
    public static NetworkAddress Parse(string? text, string scheme, string key) =>
        TryParse(text, scheme)
        ?? throw new InputException(
            $"{key} is {(text is null ? "not set" : UserText.Quote(text))}. Write it as {scheme}://host:port."
        );

    public static NetworkAddress? TryParse(string? text, string scheme) =>
        Uri.TryCreate(text, UriKind.Absolute, out var uri)
        && uri.Scheme == scheme
        && uri.Port > 0
        && uri.PathAndQuery == "/"
            ? new(scheme, uri.DnsSafeHost, uri.Port)
            : null;

    public override string ToString() =>
        Host.Contains(':') ? $"{Scheme}://[{Host}]:{Port}" : $"{Scheme}://{Host}:{Port}";
}
