using IrsController.Benches;
using IrsController.Learning.Training;

namespace IrsController.Learning.Tests;

public sealed class WrongModelTests
{
    [Theory]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(1, false)]
    public void Two_panels_in_series_are_climbed_and_only_the_model_is_blamed(int number, bool powers)
    {
        var series = WrongModel.InSeries(number, powers, columns: 8);
        var result = series.Bench.Train(1024);

        Assert.InRange(series.LossDb(result.States), -0.1, 1.2);
        Assert.Null(result.ExpectedShortfallDb);
        Assert.Contains(result.Notes, note => note is TrainingNote.ModelDoesNotFit { Climbed: true });
        Assert.All(result.Notes, note =>
            Assert.True(
                note
                    is TrainingNote.ModelDoesNotFit
                        or TrainingNote.RivalWon
                        or TrainingNote.OutOfReadings { ShortfallDb: null },
                $"{note}"
            )
        );
    }

    [Fact]
    public void Without_readings_to_climb_a_miss_is_still_admitted()
    {
        var result = WrongModel.InSeries(2, powers: true, columns: 8).Bench.Train(200);

        Assert.Null(result.ExpectedShortfallDb);
        Assert.Contains(result.Notes, note => note is TrainingNote.ModelDoesNotFit { MissDb: > 3, Climbed: false });
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Outliers_do_not_discredit_a_right_model(bool powers)
    {
        foreach (var number in Enumerable.Range(0, 8))
        {
            var bench = HiddenChannels.InRoom(number, side: 8).Bench(powers, number);
            bench.OutlierShare = 0.1;
            Assert.DoesNotContain(bench.Train(400).Notes, note => note is TrainingNote.ModelDoesNotFit);
        }
    }
}
