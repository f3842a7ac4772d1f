using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.Control.Status;

namespace IrsController.Tests.Hosting;

public sealed class CalibrationStatesTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_few_states_get_their_phases_and_what_the_readings_leave_open(bool powers)
    {
        var finding = Finding(WrongStates.Gray(2), powers);
        Assert.Contains("offset open", finding);
        Assert.Equal(powers, finding.Contains("sign of the phases"));
        var phasesDeg = Numbers(finding, @"are (\d+), (\d+), (\d+), (\d+) degrees");
        var sign = powers && phasesDeg[1] > 180 ? -1 : 1;
        Assert.All(phasesDeg.Zip([0, 90, 270, 180]), pair =>
            Assert.Equal(0, Math.IEEERemainder(sign * pair.First - pair.Second, 360), 5.0)
        );
    }

    [Fact]
    public void Many_states_are_summed_up_by_where_they_change()
    {
        const double Resonance = 0.4;
        var finding = Finding(WrongStates.SharpVaractor(8, resonance: Resonance), powers: false);
        Assert.Equal(Resonance * 255, Numbers(finding, @"reached at state (\d+)")[0], 5.0);
        Assert.DoesNotContain("degrees", finding);
    }

    private static string Finding(StateTable truth, bool powers)
    {
        var bench = WrongStates.Hide(2, truth, directDb: 0).Bench(powers);
        var report = CalibrationReport.Of(bench.Calibrate(500), delay: null, fault: null, bench.Job());
        return report.Findings.Single(finding => finding.StartsWith("States: ", StringComparison.Ordinal));
    }

    private static double[] Numbers(string text, string pattern) =>
        [.. Regex.Match(text, pattern).Groups.Values.Skip(1).Select(group => double.Parse(group.Value))];
}
