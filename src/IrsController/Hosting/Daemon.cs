using IrsController.Beamforming;
using IrsController.Control;
using IrsController.Http;
using IrsController.Recording;
using IrsController.Settings;
using Microsoft.Extensions.Hosting.Systemd;
using Serilog;

namespace IrsController.Hosting;

/// <summary>Puts the daemon together, and runs it until it is stopped.</summary>
internal static class Daemon
{
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(4);

    public static void Run(SettingsSource source, long? cycles, bool json)
    {
        var (time, text) = (TimeProvider.System, source.ReadText());
        var devices = Devices.Plan(source.Parse(text), source.Folder, time);
        using var log = Logging.Create();
        log.Information(
            "irsctl {Version}, settings from {Source}.",
            DaemonStatus.ProgramVersion,
            source.File ?? "the defaults"
        );

        var (inbox, notifier, metrics) = (new Inbox(), new SystemdNotifier(), new DaemonMetrics());
        using var recorder = new Recorder(log, time);
        var systemd = new SystemdReporter(notifier, time);
        var printer = new RunPrinter(json, cycles, inbox.Close, log, time);
        var loop = new ControlLoop(
            devices,
            inbox,
            recorder,
            [metrics, systemd, printer],
            systemd.FeedWatchdog,
            restoresHold: cycles is null,
            log,
            time
        );
        var controller = new Controller(loop, inbox, time);

        using var host = Build(devices.Settings.Http, controller, metrics, services =>
        {
            services.AddSerilog(log);
            services.Configure<HostOptions>(options =>
                (options.ShutdownTimeout, options.ServicesStopConcurrently) = (ShutdownTimeout, true)
            );
            services.AddSingleton(provider => new LoopService(
                loop,
                inbox,
                provider.GetRequiredService<IHostApplicationLifetime>()
            ));
            services.AddHostedService(provider => provider.GetRequiredService<LoopService>());
            services.AddHostedService(_ => new ReloadService(
                source,
                new SettingsWatcher(source, text),
                controller,
                log,
                time
            ));
            if (notifier.IsEnabled && !OperatingSystem.IsWindows())
            {
                // AddSystemd looks for a parent process called systemd, which the unit's confinement hides.
                services.AddSingleton<ISystemdNotifier>(notifier).AddSingleton<IHostLifetime, SystemdLifetime>();
            }
        });
        HttpServer.Start(host, devices.Settings.Http, log);
        host.WaitForShutdown();

        host.Services.GetRequiredService<LoopService>().ThrowIfFailed();
        foreach (
            var service in host
                .Services.GetServices<IHostedService>()
                .OfType<BackgroundService>()
                .Where(service => service.ExecuteTask is { IsFaulted: true })
        )
        {
            service.ExecuteTask!.GetAwaiter().GetResult();
        }

        if (printer.Failure is { } failure)
        {
            throw new InputException(failure);
        }
    }

    // The empty builders read no appsettings.json or ASPNETCORE_ variables, so nothing but our own settings can open a port.
    private static IHost Build(
        HttpSettings http,
        Controller controller,
        DaemonMetrics metrics,
        Action<IServiceCollection> addServices
    )
    {
        if (http.Address() is not null)
        {
            return HttpServer.Build(http, controller, metrics, addServices);
        }

        var builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        addServices(builder.Services);
        return builder.Build();
    }
}
