using System.Collections.Concurrent;
using IrsController.Benches.Loop;
using IrsController.Control.Hardware;
using IrsController.Control.Status;
using IrsController.IO;
using Moq;

namespace IrsController.Control.Tests;

/// <summary>Loans on a clock that moves only when it is told to.</summary>
public sealed class LoanTests : IDisposable
{
    private static readonly byte[] Own = [1, 1, 0, 0, 1, 0, 1, 0];
    private static readonly byte[] Lent = [0, 1, 1, 1, 0, 1, 1, 1];

    private readonly MockLab lab = new();

    [Fact]
    public async Task A_renewed_loan_outlasts_its_term_without_a_glimpse_of_the_intent_and_then_runs_out()
    {
        var published = new ConcurrentQueue<(Mode Mode, byte[] Held)>();
        var listener = new Mock<ILoopListener>();
        listener
            .Setup(each => each.OnStatus(It.IsAny<DaemonStatus>()))
            .Callback<DaemonStatus>(status => published.Enqueue((status.Mode, lab.Held)));
        using var loop = new RunningLoop(lab.Devices(null), listener.Object) { ClockRuns = false };
        loop.Until(Mode.Tracking);
        await loop.Set(Own);
        await Lend(loop);
        published.Clear();
        for (var renewal = 0; renewal < 3; renewal++)
        {
            loop.Time.Advance(TimeSpan.FromSeconds(4));
            await Lend(loop);
        }

        Assert.NotEmpty(published);
        Assert.All(published, each => Assert.True(each.Mode == Mode.Lent && each.Held.SequenceEqual(Lent)));
        loop.Time.Advance(TimeSpan.FromSeconds(5));
        loop.Until(Mode.Manual);
        Assert.Equal(Own, lab.Held);
    }

    [Fact]
    public async Task A_loan_that_one_tile_refuses_is_taken_back_from_the_other()
    {
        using var loop = new RunningLoop(lab.Devices(null)) { ClockRuns = false };
        loop.Until(Mode.Tracking);
        await loop.Set(Own);
        lab.Bottom.Plugged = false;
        await Assert.ThrowsAsync<DeviceException>(() => Lend(loop));
        Assert.Equal(Own, lab.Held);
        await Assert.ThrowsAsync<DeviceException>(() => loop.Controller.EndLoan(default));
    }

    [Fact]
    public async Task A_stop_during_a_loan_leaves_the_intent_on_the_surface()
    {
        using var loop = new RunningLoop(lab.Devices(null)) { ClockRuns = false };
        loop.Until(Mode.Tracking);
        await loop.Set(Own);
        await Lend(loop);
        await loop.Stop();
        Assert.Equal(Own, lab.Held);
    }

    public void Dispose() => lab.Dispose();

    private static Task<PatternReport> Lend(RunningLoop loop) =>
        loop.Controller.Lend(Lent, loop.Controller.Model, default);
}
