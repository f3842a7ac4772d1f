using IrsController.Beamforming;
using Microsoft.Extensions.Time.Testing;

namespace IrsController.Simulation.Tests;

public sealed class InstrumentLagTests
{
    [Theory]
    [InlineData(0, 0, new[] { 0, 8, 8, 8 })]
    [InlineData(2, 0, new[] { 0, 0, 0, 8 })]
    [InlineData(0, 2, new[] { 0, 4, 6, 7 })]
    [InlineData(1, 2, new[] { 0, 0, 4, 6 })]
    public void A_step_comes_late_or_by_halves(int staleReadings, int averagedReadings, int[] answersDb)
    {
        var lag = new InstrumentLag(
            new() { StaleReadings = staleReadings, AveragedReadings = averagedReadings },
            TimeProvider.System
        );
        double[] levelsDb = [0, 8, 8, 8];
        Assert.Equal(
            answersDb.Select(db => (double)db),
            levelsDb.Select(db => lag.Answer(Reading.OfPower(db)).LevelDb).ToArray()
        );
    }

    [Fact]
    public void Each_pattern_is_seen_once_the_delay_has_passed()
    {
        var time = new FakeTimeProvider();
        var lag = new InstrumentLag(new() { DelayMs = 100 }, time);
        var seen = new List<byte>();
        for (byte pattern = 0; pattern < 5; pattern++)
        {
            lag.NoteShown([pattern]);
            seen.Add(lag.Seen()[0]);
            time.Advance(TimeSpan.FromMilliseconds(60));
        }

        Assert.Equal([0, 0, 0, 1, 2], seen);
    }
}
