using System.Text;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tests;

public class TextTests
{
    [Theory]
    [InlineData(64, "'x' is an invalid start")]
    [InlineData(65, "nested more than 64 deep")]
    public void JSON_is_called_too_deep_only_past_the_limit(int depth, string cause)
    {
        var text = new string('[', depth) + "x";
        Assert.Contains(cause, Assert.Throws<InputException>(() => LenientJson.Parse(text, "a.json")).Message);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("iso-8859-1", false)]
    public void Text_reads_the_same_in_every_encoding(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.Equal(
            "phase °\n1\n",
            TextDecoder.Decode([.. marked ? encoding.Preamble : [], .. encoding.GetBytes("phase °\r\n1\r\n")])
        );
    }

    [Theory]
    [InlineData("-45.38", -45.38)]
    [InlineData(" −45,38 ", -45.38)]
    [InlineData("5,53E+09", 5.53e9)]
    [InlineData("5.530.000.000", 5.53e9)]
    [InlineData("1,234.5", 1234.5)]
    [InlineData("NaN", null)]
    [InlineData("1e999", null)]
    [InlineData("1,2,3", null)]
    public void Numbers_read_as_people_write_them(string text, double? expected) =>
        Assert.Equal(expected, Numbers.TryParse(text, out var value) ? value : null);

    [Theory]
    [InlineData("a,b\n1.5,2\n")]
    [InlineData("Run 3, by night\n\nA;B\n1,5;2\n;\n")]
    [InlineData("sep=;\nb;a;\n\"2\";\"1,5\";\n")]
    [InlineData("# note\n a \t b \n1,5\t2\n\n")]
    public void A_table_reads_the_same_however_it_was_saved(string text)
    {
        var table = Table.Parse(
            text,
            "t.csv",
            header => header.Find("a") is not null && header.Find("b") is not null,
            ""
        );
        var row = Assert.Single(table.Rows);
        Assert.Equal((1.5, 2), (row.Number(table.Header.Find("a").Value), row.Number(table.Header.Find("b").Value)));
    }

    [Theory]
    [InlineData("#DIV/0!", 2)]
    [InlineData("#N/A", 2)]
    [InlineData("#NAME?", 2)]
    [InlineData("#0x1F", 2)]
    [InlineData("# moved the antenna!", 1)]
    [InlineData("# 5.5", 1)]
    [InlineData("#5.5", 2)]
    public void Only_a_comment_is_skipped_for_its_hash(string firstCell, int rows) =>
        Assert.Equal(
            rows,
            Table.Parse($"a,b\n{firstCell},1\n2,3\n", "t.csv", header => header.Find("b") is not null, "").Rows.Count
        );

    [Fact]
    public void Decimal_commas_between_commas_are_refused_with_their_line() =>
        Assert.StartsWith(
            "t.csv, line 2: has 3 cells",
            Assert
                .Throws<InputException>(() =>
                    Table.Parse("a,b\n1,5,2\n", "t.csv", header => header.Find("b") is not null, "")
                )
                .Message
        );

    [Theory]
    [InlineData("0x1B4")]
    [InlineData("!0X1b4")]
    [InlineData("#0X1B4")]
    [InlineData("1b4")]
    [InlineData("012310")]
    [InlineData("0,1,2\n3,1,0\n")]
    [InlineData("Best of Tuesday\n\n0;1;2\n3;1;0\n;;\n")]
    [InlineData("[[0, 1, 2], [3, 1, 0]]")]
    [InlineData("0.0e0 1.0e0 2.0e0 3.0e0 1.0e0 0.0e0")]
    [InlineData("{\"States\": [0, \"1\", 2, 3, 1, 0,], \"phaseBits\": 2}")]
    [InlineData("{\"hex\": \"0x1B4\"}")]
    [InlineData("Element;State\n5;0\n0;0\n1;1\n2;2\n3;3\n4;1\n")]
    [InlineData("row,column,state\n1,0,3\n1,1,1\n1,2,0\n0,0,0\n0,1,1\n0,2,2\n")]
    public void A_pattern_reads_the_same_in_every_form(string text) =>
        Assert.Equal([0, 1, 2, 3, 1, 0], PatternFile.Parse(text, "p", 2, 6));

    [Theory]
    [InlineData("0,1,2", "has 3 states, but there are 6")]
    [InlineData("0,1,2,3,4,0", "'4' is not a state of a 2-bit element")]
    [InlineData("0x1G4", "neither hex nor a list")]
    [InlineData("{\"states\": [123]}", "'123' is not a state")]
    [InlineData("{\"states\": [0,1,0,1,0,1], \"phaseBits\": 1}", "is for 1 phase bit(s), but the surface has 2")]
    [InlineData("{\"version\": 2, \"states\": []}", "format version 2")]
    [InlineData("{}", "holds no pattern")]
    [InlineData("\n", "holds no pattern")]
    [InlineData("NaN,1,2,3\n0,1,2,3,1,0", "'NaN' is not a state")]
    [InlineData("#REF!,1,2,3\n0,1,2,3,1,0", "'#REF!' is not a state")]
    public void A_wrong_pattern_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => PatternFile.Parse(text, "p", 2, 6)).Message);

    [Fact]
    public void Hex_is_written_as_the_OpenSourceRIS_documents_it() =>
        Assert.Equal(
            "0x00002" + new string('0', 59),
            PatternText.ToHex([.. Enumerable.Range(0, 256).Select(m => (byte)(m == 16 + 2 ? 1 : 0))], 1)
        );
}
