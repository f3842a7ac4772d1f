using IrsController.Beamforming;
using IrsController.Benches;

namespace IrsController.Tests.Fitting;

public sealed class FitStatesTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_log_of_a_gray_coded_board_gives_its_states_and_its_best_pattern(bool responses, bool isWalk)
    {
        var planted = new PlantedLog(4, 4, 2, 200, InRoom: false, 0.3)
        {
            States = WrongStates.Gray(2),
            Responses = responses,
            IsWalk = isWalk,
        };
        var (fit, trueDb) = planted.Fit(2);
        var (degrees, db) = WrongStates.WorstError(fit.States.Learnt, planted.States);
        Assert.InRange(degrees, 0, 5);
        Assert.InRange(db, 0, 0.5);
        Assert.Equal(trueDb, fit.Predictions[0].LevelDb, 0.3);
        Assert.InRange(trueDb - fit.BestMeasuredDb[0], isWalk ? -1 : 0, 20);
    }

    [Fact]
    public void The_report_and_the_channel_file_name_the_learnt_states()
    {
        var table = Write(WrongStates.Gray(2));
        var channel = folder.Write("channel.json", "");
        var fit = Irsctl.Json(["fit", table, "--bits", "2", "--channel-out", channel]);
        Assert.True((bool)fit["statesDiffer"]);
        Assert.Equal(6, (double)fit["statesCostDb"], 1.0);
        var phases = fit["measuredStates"].AsArray().Select(state => (double)state["phaseDeg"]).ToArray();
        Assert.Equal(180, Math.Abs(phases[0] - phases[3]), 5.0);
        Assert.Contains("the fit learnt them too", (string)fit["warnings"][0]);
        Assert.Contains("the states that were learnt with it", File.ReadAllText(channel));
    }

    [Fact]
    public void Ideal_states_are_borne_out_and_one_bit_has_none_to_tell()
    {
        var two = Irsctl.Json(["fit", Write(StateTable.Ideal(2)), "--bits", "2"]);
        Assert.False((bool)two["statesDiffer"]);
        Assert.Equal(4, two["measuredStates"].AsArray().Count);
        Assert.Null(two["statesCostDb"]);

        var one = Irsctl.Json(["fit", Write(StateTable.Ideal(1))]);
        Assert.Null(one["statesDiffer"]);
        Assert.Null(one["measuredStates"]);
    }

    public void Dispose() => folder.Dispose();

    private string Write(StateTable truth)
    {
        var planted = new PlantedLog(4, 3, truth.PhaseBits, 120, InRoom: false, 0.2) { States = truth };
        var rows = planted
            .Measure(2)
            .Log.Rows.Select(row => $"{string.Join(' ', row.States)},{row.Readings[0].LevelDb}");
        return folder.Write("log.csv", string.Join('\n', rows.Prepend("states,power_dbm")));
    }
}
