namespace IrsController.Http;

/// <summary>The dashboard's files, from inside the program. They hold no data, so they need no token.</summary>
internal static class DashboardFiles
{
    private const string Prefix = "dashboard/";

    public static void Map(WebApplication app)
    {
        var assembly = typeof(DashboardFiles).Assembly;
        foreach (
            var resource in assembly
                .GetManifestResourceNames()
                .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        )
        {
            var name = resource[Prefix.Length..];
            var type = Path.GetExtension(name) switch
            {
                ".html" => "text/html",
                ".css" => "text/css",
                ".svg" => "image/svg+xml",
                _ => "text/javascript",
            };
            app.MapGet(name == "index.html" ? "/" : $"/{name}", () =>
                    Results.Stream(assembly.GetManifestResourceStream(resource)!, $"{type}; charset=utf-8")
                )
                .AllowAnonymous()
                .ExcludeFromDescription();
        }
    }
}
