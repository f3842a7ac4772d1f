using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Control.Loop;
using IrsController.Control.Recording;
using IrsController.Control.Scheduling;
using IrsController.Control.Settings;
using IrsController.Control.Status;
using IrsController.Http;
using IrsController.IO;
using IrsController.IO.Scripts;
using IrsController.Settings;
using Microsoft.Extensions.Hosting.Systemd;
using Serilog;

namespace IrsController.Hosting;

internal sealed record RunOptions(long? Cycles, bool Json, bool Trace);

/// <summary>Puts the daemon together, and runs it until it is stopped.</summary>
internal sealed class Daemon : IDisposable
{
    private const int MaxQueuedOutputBytes = 4 << 20;

    /// <summary>At a stop, a client or a reader of the output that is stuck gets this long.</summary>
    private static readonly TimeSpan StragglerTime = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan HungAfter = TimeSpan.FromSeconds(8);

    private readonly TimeProvider time = TimeProvider.System;
    private readonly LineQueue logLines = Logging.OpenQueue();
    private readonly LineQueue output = new(StandardStream.WriteOutput, MaxQueuedOutputBytes);
    private readonly Inbox inbox = new();
    private readonly DaemonMetrics metrics = new();
    private readonly SystemdNotifier notifier = new();
    private readonly RunOptions options;
    private readonly Serilog.Core.Logger log;
    private readonly Pulse pulse;
    private readonly Recorder recorder;
    private readonly RunPrinter printer;
    private readonly StopSignals signals;

    private Daemon(RunOptions options)
    {
        this.options = options;
        log = Logging.Create(logLines);
        ScriptLog.SendTo(line => log.Information("{Line}", line));
        pulse = new Pulse(time);
        recorder = new Recorder(log, time);
        printer = new RunPrinter(options.Json, options.Cycles, output, inbox.Close, log, time);
        signals = new StopSignals(inbox.Close);
    }

    public static void Run(SettingsSource source, RunOptions options)
    {
        var text = source.ReadText();
        var devices = Devices.Plan(source.Parse(text), source.Folder, TimeProvider.System);
        if (options.Cycles is not null && !devices.HasSounder)
        {
            throw new InputException(
                "--cycles counts the patterns that the daemon chooses, and with Sounder:Driver None it chooses none. "
                    + "Leave --cycles out."
            );
        }

        using var daemon = new Daemon(options);
        daemon.Serve(source, text, devices);
    }

    public void Dispose()
    {
        logLines.Drain(StragglerTime);
        signals.Dispose();
        log.Dispose();
    }

    private void Serve(SettingsSource source, string text, Devices devices)
    {
        log.Information(
            "irsctl {Version}, settings from {Source}.",
            DaemonStatus.ProgramVersion,
            source.File ?? "the defaults"
        );
        if (source.File is null && devices.SurfaceIsSimulated && devices.SounderIsSimulated)
        {
            log.Warning("{Warning}", SettingsSource.NoFileWarning);
        }

        var setup = new LoopSetup(devices, inbox, pulse, RestoresEarlierRun: options.Cycles is null, log, time)
        {
            Place = source.Place,
            Listeners = [metrics, printer, new TraceWriter(options.Trace, logLines, log, time)],
            Output = () => new(output.Dropped, logLines.Dropped, output.Error?.Message),
        };
        var loop = new ControlLoop(setup, recorder);
        var controller = new Controller(loop, inbox, time);
        var reload = new ReloadService(source, new SettingsWatcher(source, text), controller, log, time);
        reload.LogIdleKeys(text);
        using var host = Build(devices.Settings.Http, controller, reload);
        var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
        lifetime.ApplicationStopping.Register(inbox.Close);

        // HTTP comes first: a second daemon, which fails on the port, must not touch the board.
        HttpServer.Start(host, devices.Settings.Http, log);
        var watched = Environment.GetEnvironmentVariable("WATCHDOG_USEC") is not null;
        new SystemdReporter(notifier, pulse, watched, time).Start(() => loop.Status, () => inbox.IsClosed);
        var running = Task.Factory.StartNew(loop.Run, TaskCreationOptions.LongRunning);
        try
        {
            Task.WaitAny(running, inbox.Closing);
            host.Services.GetRequiredService<PlayRoutes>().AwaitFollowers();
            host.StopAsync().GetAwaiter().GetResult();
            WaitForTheLoop(running);
        }
        finally
        {
            recorder.Dispose();

            // A run of so many cycles waits for a slow reader, as any other program would.
            output.Drain(StragglerTime, patient: () => options.Cycles is not null && !signals.Received);
            printer.WarnOfDroppedLines();
        }

        ThrowIfFailed(reload);
    }

    private void WaitForTheLoop(Task running)
    {
        while (Task.WaitAny([running], millisecondsTimeout: 100) < 0)
        {
            if (pulse.Overdue > HungAfter)
            {
                throw new DeviceException(
                    "The stop did not finish, because a device does not let go. What the surface holds now is unknown."
                );
            }
        }

        running.GetAwaiter().GetResult();
    }

    private void ThrowIfFailed(ReloadService reload)
    {
        if (reload.ExecuteTask is { IsFaulted: true } failed)
        {
            failed.GetAwaiter().GetResult();
        }

        if (printer.Failure is { } failure)
        {
            throw new InputException(failure);
        }

        if (options.Cycles is not null && output is { Dropped: > 0, Error: not ClosedPipeException })
        {
            throw new InputException(printer.DescribeLoss());
        }
    }

    // The empty builders read no appsettings.json or ASPNETCORE_ variables, so only our own settings can open a port.
    private IHost Build(HttpSettings http, Controller controller, ReloadService reload)
    {
        if (http.Address() is not null)
        {
            return HttpServer.Build(http, controller, metrics, AddServices);
        }

        var builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        AddServices(builder.Services);
        return builder.Build();

        void AddServices(IServiceCollection services)
        {
            services.AddSerilog(log);
            services.Configure<HostOptions>(host =>
            {
                host.ShutdownTimeout = StragglerTime;
                host.ServicesStopConcurrently = true;
            });
            services.AddSingleton(new PlayRoutes(controller));
            services.AddHostedService(_ => reload);
            if (notifier.IsEnabled && !OperatingSystem.IsWindows())
            {
                // AddSystemd looks for a parent process called systemd, which the unit's confinement hides.
                services.AddSingleton<ISystemdNotifier>(notifier).AddSingleton<IHostLifetime, SystemdLifetime>();
            }
        }
    }
}
