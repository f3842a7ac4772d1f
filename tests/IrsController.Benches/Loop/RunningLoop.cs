using System.Collections.Concurrent;
using IrsController.Control.Hardware;
using IrsController.Control.Loop;
using IrsController.Control.Recording;
using IrsController.Control.Scheduling;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.Rigs;
using Microsoft.Extensions.Time.Testing;
using Xunit;

namespace IrsController.Benches.Loop;

/// <summary>
/// The control loop in this process. Its clock is fake, and jumps ahead whenever the loop has nothing to do.
/// </summary>
public sealed class RunningLoop : ILoopListener, IDisposable
{
    private readonly Inbox inbox = new();
    private readonly Recorder recorder;
    private readonly Task running;

    public RunningLoop(Devices devices, ILoopListener listener = null)
    {
        Pulse = new(Time);
        recorder = new(Serilog.Core.Logger.None, Time);
        var setup = new LoopSetup(devices, inbox, Pulse, RestoresEarlierRun: true, Serilog.Core.Logger.None, Time)
        {
            Listeners = listener is null ? [this] : [this, listener],
            Sleep = Sleep,
        };
        var loop = new ControlLoop(setup, recorder);
        Controller = new(loop, inbox, Time);
        running = Task.Factory.StartNew(loop.Run, TaskCreationOptions.LongRunning);
    }

    public FakeTimeProvider Time { get; } = new();

    public bool ClockRuns { get; set; } = true;

    public Pulse Pulse { get; }

    public Controller Controller { get; }

    public DaemonStatus Status => Controller.Status;

    public ConcurrentQueue<ReadingReport> Readings { get; } = new();

    public void OnReading(ReadingReport reading, Devices devices) => Readings.Enqueue(reading);

    public DaemonStatus Until(Func<DaemonStatus, bool> condition)
    {
        var status = Status;
        var met = SpinWait.SpinUntil(() => condition(status = Status) || running.IsFaulted, Wait.HangLimit);
        if (running.IsFaulted)
        {
            running.GetAwaiter().GetResult();
        }

        Assert.True(met, JsonOutput.Serialize(status));
        return status;
    }

    public DaemonStatus Until(Mode mode) => Until(status => status.Mode == mode && status.Surface.Confirmed);

    /// <summary>Lets this much pass on the loop's clock.</summary>
    public void Idle(TimeSpan duration)
    {
        var end = Time.GetUtcNow() + duration;
        Until(status => status.Time >= end);
    }

    public Task<PatternReport> Set(byte[] states, CancellationToken gone = default) =>
        Controller.SetPattern(states, Controller.Model, null, gone);

    public Task Stop()
    {
        inbox.Close();
        return running.WaitAsync(Wait.HangLimit);
    }

    public void Dispose()
    {
        Task.WaitAny(Stop());
        recorder.Dispose();
    }

    private void Sleep(TimeSpan longest)
    {
        if (!inbox.Sleep(TimeSpan.FromMilliseconds(1)) && ClockRuns)
        {
            Time.Advance(longest);
        }
    }
}
