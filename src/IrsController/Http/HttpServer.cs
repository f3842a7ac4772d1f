using System.Net;
using System.Net.Sockets;
using IrsController.Beamforming;
using IrsController.Control.Loop;
using IrsController.Control.Settings;
using IrsController.Formats.Text;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace IrsController.Http;

/// <summary>Sets up the web server, with its limits and guards.</summary>
internal static class HttpServer
{
    private const int MaxConnections = 128;

    public static WebApplication Build(
        HttpSettings settings,
        Controller controller,
        DaemonMetrics metrics,
        Action<IServiceCollection> addServices
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new() { ContentRootPath = AppContext.BaseDirectory, ApplicationName = "irsctl" }
        );
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                kestrel.Limits.MaxConcurrentConnections = MaxConnections;
                kestrel.Limits.MaxRequestBodySize = RequestBodies.MaxJsonBytes;
                Listen(kestrel, settings.Address()!);
            });
        builder
            .Services.AddRoutingCore()
            .ConfigureHttpJsonOptions(json => JsonOutput.Configure(json.SerializerOptions))
            .AddOpenApi(ApiDescription.Configure);
        addServices(builder.Services);

        var app = builder.Build();
        app.Use(Problems.Explain);
        app.UseRouting();
        app.Use(new RequestGuard(settings).Check);
        ApiRoutes.Map(app, controller, metrics);
        DashboardRoutes.Map(app, controller);
        app.MapOpenApi("/api/v1/openapi.json");
        return app;
    }

    public static void Start(IHost host, HttpSettings settings, ILogger log)
    {
        try
        {
            host.Start();
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new InputException(
                error.InnerException is AddressInUseException
                    ? $"Http:Url is {settings.Url}, but that port is already in use, perhaps by another irsctl. "
                        + "Stop that program, or choose another port."
                    : $"Http:Url is {settings.Url}, where this machine cannot listen "
                        + $"({error.GetBaseException().Message}). "
                        + "Use one of its own addresses, and a port from 1024 up.",
                error
            );
        }

        if (host is WebApplication app)
        {
            log.Information("Dashboard and API: {Url}", app.Urls.First());
        }
    }

    private static void Listen(KestrelServerOptions kestrel, Uri address)
    {
        if (IPAddress.TryParse(address.DnsSafeHost, out var ip))
        {
            kestrel.Listen(ip, address.Port);
        }
        else if (HttpSettings.IsLoopback(address.Host))
        {
            kestrel.ListenLocalhost(address.Port);
        }
        else
        {
            kestrel.ListenAnyIP(address.Port);
        }
    }
}
