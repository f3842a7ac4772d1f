using IrsController.Benches.Loop;
using IrsController.Control.Status;
using IrsController.Hosting;
using Microsoft.Extensions.Hosting.Systemd;
using Moq;

namespace IrsController.Tests.Hosting;

public sealed class WatchdogTests : IDisposable
{
    private readonly MockLab lab = new();

    [Fact]
    public async Task The_watchdog_is_fed_through_a_long_transfer_and_starves_once_that_is_overdue()
    {
        using var loop = new RunningLoop(lab.Devices(null)) { ClockRuns = false };
        loop.Until(Mode.Tracking);
        var systemd = new Mock<ISystemdNotifier>();
        var reporter = new SystemdReporter(systemd.Object, loop.Pulse, watched: true, loop.Time);
        var transferring = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var finished = new ManualResetEventSlim();
        lab.Top.DuringApply = _ =>
        {
            transferring.TrySetResult();
            finished.Wait(Wait.HangLimit, CancellationToken.None);
        };
        var set = loop.Set([1, 1, 0, 0, 1, 0, 1, 0]);
        await transferring.Task;

        // The mock's driver declares two minutes.
        foreach (var healthy in new[] { true, false })
        {
            loop.Time.Advance(TimeSpan.FromSeconds(100));
            reporter.Report(loop.Status, stopping: true);
            systemd.Verify(each => each.Notify(It.Is<ServiceState>(state => $"{state}" == "WATCHDOG=1")), Times.Once);
            systemd.Verify(
                each => each.Notify(It.Is<ServiceState>(state => $"{state}".StartsWith("EXTEND_TIMEOUT"))),
                Times.Once
            );
            Assert.Equal(healthy, loop.Status.Healthy);
        }

        finished.Set();
        await set;
    }

    public void Dispose() => lab.Dispose();
}
