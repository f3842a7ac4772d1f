using System.Numerics;

namespace IrsController.Tests.Fitting;

public sealed class FitTests : IDisposable
{
    // Element 2 never varies, and elements 4 and 5 move together.
    private static readonly double[] Paths = [1, -2, 5, 1.5, -1, -0.5, 0.7, -0.9];
    private static readonly byte[] Best = [0, 1, 1, 0, 1, 1, 0, 1];
    private static readonly byte[][] Patterns =
    [
        .. Enumerable
            .Range(0, 60)
            .Select(seed => new Random(seed).RandomPattern(8, 1))
            .Select(states => (byte[])[.. states[..2], 1, states[3], states[4], states[4], .. states[6..]]),
    ];

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("pattern,power_dbm\n", "0x{hex},{dbm}")]
    [InlineData("Chamber, Tuesday\n\nN;Pattern;Power (dBm)\n", "1;0x{hex};{dbm,}")]
    [InlineData("RSSI\tStates\n", "{dbm} dBm\t{list}")]
    [InlineData("states,re,im\n", "\"[{list,}]\",{re},{im}")]
    [InlineData("s0,s1,s2,s3,s4,s5,s6,s7,power\n", "{list,},{dbm}")]
    [InlineData("pattern,power\n", "{digits},{dbm}")]
    [InlineData("Muster;Pegel\n", "{hex};{dbm,}", "--pattern-column", "muster", "--power-column", "Pegel")]
    public void A_table_gives_the_planted_answer_however_it_was_saved(string header, string row, params string[] flags)
    {
        var table = folder.Write("log.csv", header + string.Join('\n', Patterns.Select(states => Fill(row, states))));
        var fit = Irsctl.Json(["fit", table, "--predict", folder.Write("next.txt", "0x6D\n0x20\n0x00\n"), .. flags]);
        Assert.Equal(Best, fit.States());
        Assert.Equal(Dbm(Best), (double)fit["predictedDbm"], 0.05);
        Assert.Equal(
            [Math.Round(Dbm(Best), 1), Math.Round(Dbm([0, 0, 1, 0, 0, 0, 0, 0]), 1), null],
            fit["predictionsDbm"]
                .AsArray()
                .Select(level => level is null ? (double?)null : Math.Round((double)level, 1))
        );
        Assert.Equal(("[[4,5]]", "[2]"), (fit["groups"].ToJsonString(), fit["neverVarying"].ToJsonString()));
        Assert.InRange((double)fit["heldOutErrorDb"], 0, 0.05);
        Assert.Contains("never vary", (string)fit["warnings"][0]);
    }

    [Theory]
    [InlineData("a,b\n1,2\n", "--pattern-column")]
    [InlineData("pattern,power\n0x0F,-40\n0xF0,oops\n", "line 3: 'power' is 'oops'")]
    [InlineData("pattern,power\n0x0F,-40\n0xF00,-41\n", "line 3: the pattern has 12 states, but there are 8")]
    [InlineData("pattern,power\n0x0F,-40\n0xF0,-41\n", "Measure at least 5")]
    [InlineData("pattern,power,format_version\n0x0F,-40,2\n", "format version 2")]
    [InlineData("{\"version\":1,\"type\":\"cycle\"}\n", "holds no readings")]
    public void A_bad_table_is_refused_with_its_line_and_cause(string text, string cause)
    {
        var result = Irsctl.Run("fit", folder.Write("log.csv", text));
        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, result.Errors);
    }

    public void Dispose() => folder.Dispose();

    private static Complex Response(byte[] states) =>
        1e-3 * new Complex(0.6, 0.8) * (20 + states.Select((state, m) => Paths[m] * (1 - 2 * state)).Sum());

    private static double Dbm(byte[] states) => 20 * Math.Log10(Response(states).Magnitude);

    private static string Fill(string row, byte[] states) =>
        row.Replace("{hex}", $"{Convert.ToByte(string.Concat(states), 2):x2}")
            .Replace("{digits}", string.Concat(states))
            .Replace("{list}", string.Join(' ', states))
            .Replace("{list,}", string.Join(',', states))
            .Replace("{dbm}", $"{Dbm(states):F3}")
            .Replace("{dbm,}", $"{Dbm(states):F3}".Replace('.', ','))
            .Replace("{re}", $"{Response(states).Real}")
            .Replace("{im}", $"{Response(states).Imaginary}");
}
