using System.Numerics;
using IrsController.Beamforming.Objectives;
using IrsController.Benches;

namespace IrsController.Beamforming.Tests;

public class GoalTests
{
    [Theory]
    [InlineData("Maximise", "1", "-40", "-44", 4)]
    [InlineData("Maximise", "-1", "-40", "-44", -4)]
    [InlineData("Minimise", "1", "-90", "-70", 20)]
    [InlineData("Minimise", "1,1", "-80,-80", "-80,-200", -3.01)]
    [InlineData("MaxMin", "1,1", "-40,-50", "-48,-50", 0)]
    [InlineData("MaxMin", "1,1", "-40,-50", "-56,-45", 6)]
    [InlineData("MaxMin", "1,1", "-130,-130", "-130,-140", 10)]
    [InlineData("Maximise", "1,1", "-40,-50", "-45,-55", 5)]
    [InlineData("Maximise", "3,1", "-40,-50", "-44,-50", 3)]
    [InlineData("Maximise", "1,0", "-40,-50", "-44,-20", 4)]
    [InlineData("Maximise", "1,-1", "-20,-60", "-22,-53", 9)]
    [InlineData("Maximise", "1,-1", "-20,-160", "-20,-140", 0)]
    public void How_much_worse_a_reading_is_follows_the_objective(
        string objective,
        string weights,
        string referenceDbm,
        string nowDbm,
        double expectedDb
    )
    {
        var goal = new Goal(Enum.Parse<Objective>(objective), 130, PowerAllocation.Equal, NoisePowerDbm: -110);
        var reference = Powers(referenceDbm, weights);
        var now = Powers(nowDbm, weights);
        Assert.Equal(expectedDb, goal.WorseDb(reference, now), 0.02);
        Assert.True(expectedDb == 0 || (goal.Merit(reference) > goal.Merit(now)) == (expectedDb > 0));
    }

    [Fact]
    public void Each_receiver_has_the_figures_of_its_own_antennas()
    {
        // Two subcarriers of three antennas by one.
        Complex[] response = [1, 0, new(0, 3), 2, 1, 0];
        var reading = ReceiverSet.Parse("1,2", null)!.Part(Reading.OfResponse(response, new(3, 1, 2)));
        var figures = new Goal(Objective.MaxMin, 0, PowerAllocation.Equal, 0).Figures(reading)!;
        Assert.Equal(["rx1", "rx2"], figures.Select(each => each.Name));
        Assert.Equal(10 * Math.Log10(2.5), figures[0].GainDb!.Value, 1e-12);
        Assert.Equal(Math.Log2(2 * 5) / 2, figures[0].SpectralEfficiency!.Value, 1e-12);
        Assert.Equal(Math.Log2(10 * 2) / 2, figures[1].SpectralEfficiency!.Value, 1e-12);
        Assert.Null(figures[1].PowerDbm);
    }

    [Fact]
    public void Parted_channels_stack_to_the_whole_again()
    {
        var planted = new Planted(1, 5, new(4, 3, 2));
        foreach (var channel in new[] { planted.Hops, planted.Cascade })
        {
            var whole = ChannelStack.Stack(ReceiverSet.Parse("1,2,1", null)!.Part(channel));
            Assert.Equal(planted.Direct, whole.Direct.ToArray());
            Assert.Equal(planted.Cascade.Cascaded.ToArray(), whole.Cascaded.ToArray(), (a, b) =>
                (a - b).Magnitude < 1e-14
            );
        }

        Assert.Throws<InputException>(() => ChannelStack.Stack([planted.Hops, new Planted(1, 5, new(4, 3)).Hops]));
    }

    [Theory]
    [InlineData("1,1,2", "1,0.5,-1")]
    [InlineData(" [1 1 2] ", "[1, .5, \u22121]")]
    [InlineData("1;1;2", "+1;5e-1;-1")]
    public void Lists_are_read_as_people_paste_them(string split, string weights) =>
        Assert.Equal(
            [new("rx1", 1, 1), new("rx2", 1, 0.5), new Receiver("rx3", 2, -1)],
            ReceiverSet.Parse(split, weights)!.All
        );

    [Theory]
    [InlineData("1,,1", null, "--receivers is not a list")]
    [InlineData("1.5,1", null, "--receivers is not a list")]
    [InlineData("", null, "--receivers is not a list")]
    [InlineData("1,0", null, "antennas of a receiver in --receivers is 0")]
    [InlineData("1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1", null, "is 17; the limit is 1 to 16")]
    [InlineData("1,1", "1", "--weights has 1 weight(s), but --receivers has 2")]
    [InlineData("1,1", "1,NaN", "A weight in --weights is not a number")]
    [InlineData("1,1", "0,0", "Every weight in --weights is 0")]
    [InlineData(null, "1,-1", "--weights is given without --receivers")]
    [InlineData("1,2", null, "parts 3 receive antenna(s) as 1,2, but the channel has 2")]
    public void A_bad_list_is_refused_by_name(string? split, string? weights, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => ReceiverSet.Parse(split, weights)!.CheckFits(new(2, 1))).Message
        );

    private static Reading Powers(string powersDbm, string weights) =>
        Reading.OfReceivers([
            .. Numbers(powersDbm)
                .Zip(Numbers(weights), (dbm, weight) => new ReceiverReading("", weight, Reading.OfPower(dbm))),
        ]);

    private static IEnumerable<double> Numbers(string list) => list.Split(',').Select(double.Parse);
}
