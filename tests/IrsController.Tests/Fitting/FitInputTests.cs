using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Fitting;
using IrsController.Formats.Tables;
using IrsController.Learning.Fitting;
using MathNet.Numerics.Statistics;

namespace IrsController.Tests.Fitting;

/// <summary>Logs as labs have them, in tests/cases/lab-logs. Their best patterns were found by trying all 65,536.</summary>
public sealed class FitInputTests
{
    [Theory]
    [InlineData("fit-wideband-pilots/pilots.mat")]
    [InlineData("fit-struct-of-cells/run.mat")]
    [InlineData("codebook-bracket-labels/log.csv", "codebook-bracket-labels/two-panels.txt")]
    [InlineData("codebook-c-array/log.csv", "codebook-c-array/book.txt")]
    [InlineData("codebook-states-1-and-2/log.csv", "codebook-states-1-and-2/book.mat")]
    public void One_channel_gives_one_answer_in_every_form(string log, string codebook = null)
    {
        var fit = Fit(log, codebook);
        Assert.Equal("0xE33B", fit.Hex);
        Assert.Equal(-39.83, fit.BestMeasuredDbm.Value, 0.01);
        Assert.Equal(-35.45, fit.PredictedDbm.Value, 0.5);
    }

    [Fact]
    public void Dropouts_do_not_outvote_the_repeats_that_agree()
    {
        var fit = Fit("fit-repeats-outvoted/log.csv");
        Assert.Equal(("0x6DF9", 87), (fit.Hex, fit.Outliers.Count));
        Assert.Equal(-39.56, fit.BestMeasuredDbm.Value, 0.1);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Contains("drift"));
    }

    [Fact]
    public void A_sound_board_has_no_suspect_element() =>
        Assert.Empty(Fit("fit-healthy-called-dead/log.csv").SuspectElements ?? []);

    [Fact]
    public void A_walk_down_to_the_noise_floor_states_about_its_true_error()
    {
        var truth = Read("fit-walk-error-absurd/random-truth.csv", null).Rows;
        var fit = Fit("fit-walk-error-absurd/log.csv", toPredict: [.. truth.Select(row => row.States)]);
        var trueDb = truth.Zip(fit.PredictionsDbm, (row, said) => Math.Abs(row.Readings[0].LevelDb - said.Value));
        Assert.InRange(fit.HeldOutErrorDb / trueDb.Median(), 0.5, 2);
    }

    /// <summary>The benchmark fit-warnings gives the rates, on many more channels.</summary>
    [Fact]
    public void Each_warning_is_given_on_a_log_with_its_flaw_and_not_on_a_sound_one()
    {
        const int Seed = 1;
        var sound = PlantedWarnings.Sound[0].Fit(Seed).Fit;
        Assert.All(PlantedWarnings.All, warning =>
            Assert.True(warning.IsRight(warning.Logs[0].Fit(Seed).Fit) && !warning.IsGiven(sound), warning.Name)
        );
    }

    private static string Input(string name) => name is null ? null : Rig.InRepository($"tests/cases/lab-logs/{name}");

    private static Measurements Read(string log, string codebook) =>
        new LogReader(new(null, null), ReadingHints.None, new([])) { CodebookPath = Input(codebook) }.Read([
            Input(log),
        ]);

    private static FitReport Fit(string log, string codebook = null, byte[][] toPredict = null)
    {
        var goal = new Goal(Objective.Maximise, 100, PowerAllocation.Equal, -120);
        return new(new LogFit(Read(log, codebook), null, goal, 1), toPredict);
    }
}
