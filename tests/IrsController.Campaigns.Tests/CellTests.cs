using System.Text.Json.Nodes;
using IrsController.Campaigns.Sweeps;

namespace IrsController.Campaigns.Tests;

/// <summary>How a text is written, and when two texts or two set-ups are the same.</summary>
public sealed class CellTests
{
    [Theory]
    [InlineData("-A1 +B2*2 -1+2 =x @x +x -inf '=x --1", "'")]
    [InlineData("-7.5 +45 -1e-3 -.5 -7,5 - a-b 'x '-3 #2", "")]
    public void What_a_spreadsheet_would_run_gets_an_apostrophe(string texts, string guard) =>
        Assert.All(texts.Split(' '), text => Assert.Equal(guard + text, Csv.Text(text)));

    [Theory]
    [InlineData("+45|45 5.5e9|5.50E+09 007|7 true|TRUE 2.5|2,5 '-A1|-A1 -0|0 0.30000000000000004|0.3 5%|5.00%", true)]
    [InlineData("5.123e9|5.12E+09 0,1|0,10 a|A 5%|5 0| 12345678901234567|12345678901234568", false)]
    public void Cells_match_by_value(string pairs, bool same) =>
        Assert.All(pairs.Split(' '), pair =>
            Assert.Equal(same, Csv.IsSameValue(pair.Split('|')[0], pair.Split('|')[1]))
        );

    [Fact]
    public void A_label_whose_name_is_taken_gets_a_free_one()
    {
        var options = new SweepOptions(new(), [new("at", "1")], TimeSpan.Zero);
        Assert.Equal(
            ["codebook_columns", "codebook_codebook_Columns", "codebook_re:x", "codebook_at", "'-x", "codebook_+x"],
            new SweepColumns(options, ["columns", "Columns", "re:x", "at", "-x", "+x"], 4).Labels
        );
    }

    [Theory]
    [InlineData("""{"surface": {"timeoutMs": 9, "onExit": "Zero"}, "solver": {"seed": 2}}""", "", null)]
    [InlineData("""{"surface": {"port": "COM4"}}""", "Surface:Port was not set and is COM4", false)]
    [InlineData("""{"link": {"frequencyHz": 5000000}}""", "Link:FrequencyHz was not set and is 5000000", false)]
    [InlineData("""{"surface": {"mirror": true}}""", "Surface:Mirror was false and is true", true)]
    [InlineData(
        """{"sounder": {"wifi": {"lastSubcarrier": 9}}}""",
        "Sounder:Wifi:LastSubcarrier was 1024 and is 9",
        true
    )]
    public void A_set_up_differs_by_the_keys_that_bear_on_a_reading(string settings, string text, bool? altersRows)
    {
        var change = SetupChange.Between(
            new() { ["settings"] = new JsonObject() },
            new() { ["settings"] = JsonNode.Parse(settings) }
        );
        Assert.Equal((text, altersRows), (change?.Text ?? "", change?.AltersRows));
    }

    [Fact]
    public void A_band_that_was_changed_on_the_instrument_alters_the_rows_where_both_are_known()
    {
        Assert.Equal(new("Sounder:Band was 5 GHz and is 6 GHz", true), SetupChange.Between(At("5 GHz"), At("6 GHz")));
        Assert.Null(SetupChange.Between(At(null), At("6 GHz")));

        static JsonObject At(string band) => new() { ["sounder"] = new JsonObject { ["band"] = band } };
    }
}
