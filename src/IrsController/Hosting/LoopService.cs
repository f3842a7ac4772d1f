using System.Runtime.ExceptionServices;
using IrsController.Control;

namespace IrsController.Hosting;

/// <summary>Runs the control loop as a hosted worker, on a thread of its own.</summary>
internal sealed class LoopService(ControlLoop loop, Inbox inbox, IHostApplicationLifetime lifetime) : BackgroundService
{
    private ExceptionDispatchInfo? failure;

    /// <summary>The host would swallow the loop's exception and exit with 0, which systemd takes for a clean stop.</summary>
    public void ThrowIfFailed() => failure?.Throw();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Not before HTTP is up: a second daemon, which fails on the port, must not touch the board.
        var started = new TaskCompletionSource();
        await using var onStart = lifetime.ApplicationStarted.Register(started.SetResult);
        await using var onStop = lifetime.ApplicationStopping.Register(inbox.Close);
        await started.Task.WaitAsync(stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!started.Task.IsCompleted)
        {
            return;
        }

        try
        {
            await Task.Factory.StartNew(
                loop.Run,
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        lifetime.StopApplication();
    }
}
