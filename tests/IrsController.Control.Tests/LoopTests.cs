using IrsController.Benches.Loop;
using IrsController.Control.Hardware;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Sounders;
using IrsController.Surfaces;
using Moq;

namespace IrsController.Control.Tests;

/// <summary>The loop in process, one scenario at a time.</summary>
public sealed class LoopTests : IDisposable
{
    private static readonly byte[] First = [1, 1, 0, 0, 1, 0, 1, 0];
    private static readonly byte[] Second = [0, 1, 1, 1, 0, 1, 1, 1];

    private readonly MockLab lab = new();

    [Fact]
    public async Task A_pattern_that_one_tile_refuses_is_taken_back_from_the_other_and_OnExit_reaches_that_one()
    {
        using var loop = new RunningLoop(lab.Devices(null, onExit: ExitAction.Zero)) { ClockRuns = false };
        loop.Until(Mode.Tracking);
        await loop.Set(First);
        lab.Bottom.Plugged = false;
        for (var attempt = 0; attempt < 2; attempt++)
        {
            await Assert.ThrowsAsync<DeviceException>(() => loop.Set(Second));
            Assert.Equal(First, lab.Held);
        }

        Assert.Contains("did not finish", (await Assert.ThrowsAsync<DeviceException>(loop.Stop)).Message);
        Assert.Equal(new byte[4], lab.Top.Held);
    }

    [Fact]
    public async Task A_tile_that_reboots_gets_its_part_back_while_the_other_is_away_and_no_old_fault_stays()
    {
        using var loop = new RunningLoop(lab.Devices(null));
        loop.Until(Mode.Tracking);
        await loop.Set(First);
        lab.Bottom.Plugged = false;
        loop.Until(status => status.Surface.Boards[1].LastError is not null);
        lab.Top.Reboot();
        loop.Until(_ => lab.Held.SequenceEqual(First));

        lab.Bottom.Plugged = true;
        var surface = loop.Until(Mode.Manual).Surface;
        Assert.Equal([null, null, null], surface.Boards.Select(board => board.LastError).Append(surface.Fault));
    }

    [Fact]
    public async Task A_change_of_sounder_in_mid_training_takes_the_probe_off_before_the_status_says_Tracking()
    {
        var before = lab.Held;
        StallAtAProbe();
        var heldWhileTracking = new List<byte[]>();
        var listener = new Mock<ILoopListener>();
        listener
            .Setup(each => each.OnStatus(It.Is<DaemonStatus>(status => status.Mode == Mode.Tracking)))
            .Callback(() => heldWhileTracking.Add(lab.Held));
        using var loop = new RunningLoop(lab.Devices(Measures.Response), listener.Object);
        loop.Until(_ => !lab.Held.SequenceEqual(before));

        await loop.Controller.Switch(lab.Devices(null, loop.Controller.Devices.Surface));
        await loop.Stop();
        Assert.NotEmpty(heldWhileTracking);
        Assert.All(heldWhileTracking, held => Assert.Equal(before, held));
    }

    [Fact]
    public async Task A_measure_whose_caller_has_gone_ends_and_does_not_undo_a_resume()
    {
        using var loop = new RunningLoop(lab.Devices(Measures.Response));
        loop.Until(Mode.Watching);
        lab.DuringRead = cancellation => Deadline.Sleep(Wait.HangLimit, cancellation);
        using var caller = new CancellationTokenSource();
        var measure = loop.Controller.Measure(First, loop.Controller.Model, default, caller.Token);
        loop.Until(Mode.Manual);
        var resume = loop.Controller.Resume(default);
        loop.Idle(TimeSpan.FromSeconds(1));
        Assert.False(resume.IsCompleted);

        await caller.CancelAsync();
        await Assert.ThrowsAsync<DeviceException>(() => measure);
        Assert.Equal(Mode.Watching, (await resume).Mode);
        loop.Idle(TimeSpan.FromSeconds(30));
        Assert.Equal(Mode.Watching, loop.Status.Mode);
        Assert.Equal(MockLab.Best, lab.Held);
    }

    [Fact]
    public async Task A_training_that_saw_no_effect_is_tried_again_although_the_level_never_moves()
    {
        using var loop = new RunningLoop(lab.Devices(Measures.Response));
        loop.Until(Mode.Watching);
        lab.StuckOn = MockLab.Best;
        await loop.Controller.Train(new(Readings: 256), default);
        loop.Until(status => status is { Mode: Mode.Watching, Training.Last.KeptEarlier: true, Healthy: false });

        lab.StuckOn = null;
        loop.Until(status => status is { Healthy: true, Mode: Mode.Watching });
        Assert.Equal(MockLab.Best, lab.Held);
    }

    [Fact]
    public async Task A_resume_while_the_board_is_absent_ends_the_saved_hold_for_good()
    {
        File.WriteAllText(lab.SavedPath, JsonOutput.Serialize(new SavedPattern(1, First, Held: true)));
        lab.Top.Plugged = false;
        using var loop = new RunningLoop(lab.Devices(null));
        Assert.Equal(Mode.Starting, (await loop.Controller.Resume(default)).Mode);
        loop.Until(_ => !SavedPattern.ReadAll(lab.SavedPath)[0].Held);

        lab.Top.Plugged = true;
        await loop.Controller.Switch(lab.Devices(null));
        loop.Until(Mode.Tracking);
        Assert.Equal(First, lab.Held);
    }

    [Fact]
    public async Task A_change_of_hold_is_saved_although_no_time_passes()
    {
        using var loop = new RunningLoop(lab.Devices(Measures.Channel)) { ClockRuns = false };
        loop.Until(status => status.Cycles > 0);
        for (var round = 0; round < 30; round++)
        {
            var pattern = round % 2 == 0 ? First : Second;
            await loop.Set(pattern);
            loop.Until(_ =>
                File.Exists(lab.SavedPath)
                && SavedPattern.ReadAll(lab.SavedPath) is [{ PhaseBits: 1, Held: true } saved]
                && saved.States.SequenceEqual(pattern)
            );
            await loop.Controller.Resume(default);
            loop.Until(_ => !SavedPattern.ReadAll(lab.SavedPath)[0].Held);
        }
    }

    [Fact]
    public async Task Requests_for_what_is_so_already_do_not_cost_the_training_its_readings()
    {
        StallAtAProbe();
        using var loop = new RunningLoop(lab.Devices(Measures.Response));
        loop.Until(_ => lab.Reads >= 6 && lab.Held.Any(state => state != 0));
        var readings = (await loop.Controller.Resume(default)).Training.Progress.Readings;
        await loop.Controller.Train(new(), default);
        await Assert.ThrowsAsync<DeviceException>(() => loop.Set(First, new CancellationToken(canceled: true)));
        await loop.Controller.Switch(loop.Controller.Devices with { });
        loop.Idle(TimeSpan.FromSeconds(5));
        Assert.InRange(loop.Status.Training.Progress.Readings, Math.Max(5, readings), readings + 1);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(10, 1)]
    public async Task After_a_restart_a_few_readings_decide_whether_to_train_again(double lossDb, int trainings)
    {
        using (var first = new RunningLoop(lab.Devices(Measures.Response)))
        {
            first.Until(Mode.Watching);
            await first.Stop();
        }

        lab.Top.Reboot();
        lab.LossDb = lossDb;
        using var second = new RunningLoop(lab.Devices(Measures.Response));
        var status = second.Until(now =>
            now.Mode == Mode.Watching && second.Readings.Count(each => each.Purpose == ReadingPurpose.Watch) > 8
        );
        Assert.Equal(trainings, status.Training.Ended);
        Assert.Equal(
            5 * trainings,
            second.Readings.ToList().FindIndex(each => each.Purpose == ReadingPurpose.Training) is >= 0 and var at
                ? at
                : 0
        );
        Assert.Equal(MockLab.Best, lab.Held);
    }

    [Fact]
    public async Task A_harmless_save_of_the_surface_neither_refuses_a_waiting_request_nor_costs_a_check_of_the_delay()
    {
        using var loop = new RunningLoop(lab.Devices(Measures.Response));
        loop.Until(Mode.Watching);
        loop.ClockRuns = false;
        var earlier = loop.Controller.Model;
        await loop.Controller.Measure(MockLab.Best, earlier, default, default);
        var next = lab.Devices(Measures.Response);
        var patient = next.Settings with { Surface = next.Settings.Surface with { TimeoutMs = 900 } };
        await loop.Controller.Switch(next with { Settings = patient });
        var reads = lab.Reads;
        var reading = await loop.Controller.Measure(MockLab.Best, earlier, default, default);
        Assert.Equal(MockLab.Best, reading.States);
        Assert.Equal(reads + 1, lab.Reads);
    }

    public void Dispose() => lab.Dispose();

    /// <summary>From the sixth reading on, one under a pattern other than zeros does not come back.</summary>
    private void StallAtAProbe() =>
        lab.DuringRead = cancellation =>
        {
            if (lab.Reads >= 6 && lab.Held.Any(state => state != 0))
            {
                Deadline.Sleep(Wait.HangLimit, cancellation);
            }
        };
}
