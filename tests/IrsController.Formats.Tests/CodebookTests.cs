using IrsController.Beamforming;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tests;

public sealed class CodebookTests : IDisposable
{
    private static readonly string[] Expected = ["111100001010", "000011000111", "001001001110"];

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("0xF0A\n0x0C7\n0x24E\n", "")]
    [InlineData("Beams of Tuesday\n# wide ones\n!0xF0A\n\n#0X0C7\n0x24e", "")]
    [InlineData("0xf0a\n0xc7\n0x24e\n", "")]
    [InlineData("F0A\n0C7\n24E\n", "")]
    [InlineData("0b111100001010\n0b11000111\n0b1001001110\n", "")]
    [InlineData("111100001010\n11000111\n1001001110\n", "")]
    [InlineData("b'0xF0A'\nb'0x0C7'\nb'#0X24E\\r\\n'\n", "")]
    [InlineData("['0xf0a', '0xc7', '0x24e']", "")]
    [InlineData("[\"0xF0A\", \"0x0C7\", \"0x24E\"]", "")]
    [InlineData("{\"patterns\": [\"0xF0A\", \"0x0C7\", \"0x24E\"], \"note\": \"x\", \"phaseBits\": 1}", "")]
    [InlineData("{a,}\n{b,}\n{c,}\n", "")]
    [InlineData("{a}\n{b}\n{c}\n", "")]
    [InlineData("[[{a}]\n [{b}]\n [{c}]]\n", "")]
    [InlineData("array([[{a,}],\n [{b,}],\n [{c,}]], dtype=uint8)\n", "")]
    [InlineData("[{a,}]\n[{b,}]\n[{c,}]\n", "")]
    [InlineData("[[{a,}],\n[{b,}],\n[{c,}]]", "")]
    [InlineData("{\"book\": [[{a,}], [{b,}], [{c,}]]}", "")]
    [InlineData("0,1,2,3,4,5,6,7,8,9,10,11\n{a,}\n{b,}\n{c,}\n", "")]
    [InlineData(",0,1,2,3,4,5,6,7,8,9,10,11\n0,{a,}\n1,{b,}\n2,{c,}\n", "column1=0 1 2")]
    [InlineData("0,{a,}\n1,{b,}\n2,{c,}\n", "column1=0 1 2")]
    [InlineData("left,0xF0A\nmid,0x0C7\nright,0x24E\n", "column1=left mid right")]
    [InlineData("-30 0xF0A\n0 0x0C7\n30 0x24E\n", "column1=-30 0 30")]
    [InlineData("Name;Pattern;Az\nl;0xF0A;-7,5\nm;0x0C7;0\nr;0x24E;7,5\n", "Name=l m r|Az=-7.5 0 7.5")]
    [InlineData("name,pattern\n#1,0xF0A\n#2,0x0C7\n# 9,0x111\n# so far\nthird,0x24E\n", "name=#1 #2 third")]
    [InlineData("#1 0xF0A\n#2 0x0C7\n#A3 0x24E\n", "column1=#1 #2 #A3")]
    [InlineData("#1,{a,}\n#2,{b,}\n3,{c,}\n", "column1=#1 #2 3")]
    [InlineData("{a,}\n#{a,}\n{b,}\n{c,}\n", "")]
    [InlineData("columns,pattern\n1-4,0xF0A\n5,0x0C7\n2,0x24E\n", "columns=1-4 5 2")]
    [InlineData("!0xF0 !0xA [1]\n!0x0C !0x7 [2]\n!0x24 !0xE [3]\n", "column3=[1] [2] [3]")]
    [InlineData("az,left,mid,right\n1,0xF,0x0,0xA\n2,0x0,0xC,0x7\n3,0x2,0x4,0xE\n", "az=1 2 3")]
    [InlineData("az;pattern\n1;0xF0 0xA\n2;0x0C 0x7\n3;0x24 0xE\n", "az=1 2 3")]
    [InlineData("// one\n{0b111100,0b001010},\n// two\n{0b000011,0b000111},\n{0b001001,0b001110},\n", "")]
    [InlineData(
        "#include <stdint.h>\nconst uint8_t book[N][2] PROGMEM = {\n {B111100, B1010}, /* {1} */\n {B11, B111},\n {B1001, B1110}\n};\n",
        ""
    )]
    [InlineData("int a[] = {0xF0AU};\nint b[] = {0x0C7U};\nint c[] = {0x24EU};\n", "")]
    [InlineData("int book[3][1][12] = {{{{a,}}}, {{{b,}}}, {{{c,}}}};", "")]
    [InlineData("2 2 2 2 1 1 1 1 2 1 2 1\n1 1 1 1 2 2 1 1 1 2 2 2\n1 1 2 1 1 2 1 1 2 2 2 1\n", "")]
    [InlineData("az,pattern\n1,222211112121\n2,111122111222\n3,112112112221\n", "az=1 2 3")]
    [InlineData("pattern,hex\n1,0xF0A\n2,0x0C7\n3,0x24E\n", "pattern=1 2 3")]
    [InlineData("az,states\n1,[{a,}]\n2,[{b,}]\n3,[{c,}]\n", "az=1 2 3")]
    [InlineData(
        "{\"beams\": [{\"id\": 0, \"hex\": \"0xF0A\"}, {\"id\": 1, \"hex\": \"0x0C7\"}, {\"id\": 2, \"hex\": "
            + "\"0x24E\"}]}",
        "id=0 1 2"
    )]
    [InlineData("{\"l\": \"0xF0A\", \"m\": \"0x0C7\", \"r\": \"0x24E\"}", "name=l m r")]
    [InlineData("{\"l\": [{a,}], \"m\": [{b,}], \"r\": [{c,}]}", "name=l m r")]
    [InlineData("{\"codebook\": {\"l\": [{a,}], \"m\": [{b,}], \"r\": [{c,}]}}", "name=l m r")]
    [InlineData("{\"l\": {\"hex\": \"F0A\"}, \"m\": {\"hex\": \"0C7\"}, \"r\": {\"hex\": \"24E\"}}", "name=l m r")]
    [InlineData("{\"az\": [1, 2, 3], \"states\": [[{a,}], [{b,}], [{c,}]]}", "az=1 2 3")]
    [InlineData(
        "{\"hex\": \"0xF0A\", \"az\": 1}\n{\"hex\": \"0x0C7\", \"az\": 2}\n{\"hex\": \"0x24E\", \"az\": 3}\n",
        "az=1 2 3"
    )]
    public void A_codebook_reads_the_same_in_every_text_form(string text, string labels)
    {
        foreach (var (name, states) in "abc".Zip(Expected))
        {
            text = text.Replace($"{{{name},}}", string.Join(',', states.ToArray()))
                .Replace($"{{{name}}}", string.Join(' ', states.ToArray()));
        }

        AssertHolds(Codebook.Read(folder.Write("book", text), 1, 12), labels);
    }

    [SkippableFact]
    public void A_codebook_and_a_pattern_read_the_same_from_every_array_file()
    {
        const string Script = """
            import os, sys, numpy as np, scipy.io as sio
            os.chdir(sys.argv[1])
            book = np.array([[int(bit) for bit in word] for word in sys.argv[2:]])
            hexes = ['0xF0A', '0x0C7', '0x24E']
            np.save('plain-rows.npy', book)
            np.save('plain-columns.npy', book.T.astype(bool))
            np.save('plain-grids.npy', book.reshape(3, 2, 6).astype('u1'))
            np.save('plain-signs.npy', 1.0 - 2 * book)
            np.save('plain-hex.npy', hexes)
            sio.savemat('plain-any-name.mat', {'W': book.astype(float), 'fc': 5.3e9})
            sio.savemat('plain-pages.mat', {'W': book.reshape(3, 2, 6).transpose(1, 2, 0)})
            sio.savemat('plain-chars.mat', {'words': np.array(['F0A', '0C7', '24E'])})
            sio.savemat('plain-cells.mat', {'words': np.array(hexes, dtype=object)})
            np.savez('az-named.npz', az=[1, 2, 3], codebook=book)
            sio.savemat('az-struct.mat', {'cb': {'az': [1, 2, 3], 'W': book.T}})
            np.save('one-list.npy', book[0])
            sio.savemat('one-grid.mat', {'best': book[0].reshape(2, 6), 'level': -44.0})
            np.savez('one-hex.npz', pattern=hexes[0])
            """;
        var home = Path.GetDirectoryName(folder.Write("empty", ""));
        Command.Run(Rig.Python("numpy", "scipy"), ["-c", Script, home, .. Expected]).Succeeded();
        Assert.Equal(15, Directory.GetFiles(home).Length);
        Assert.All(Directory.GetFiles(home, "plain-*"), path => AssertHolds(Codebook.Read(path, 1, 12), ""));
        Assert.All(Directory.GetFiles(home, "az-*"), path => AssertHolds(Codebook.Read(path, 1, 12), "az=1 2 3"));
        Assert.All(Directory.GetFiles(home, "one-*"), path =>
            Assert.Equal(Expected[0], string.Concat(SinglePattern.Read(path, 1, 12).States))
        );
    }

    [Theory]
    [InlineData("0xF0A\n0x0C7\n0x24\n", "line 3: the pattern has 8 states, but there are 12")]
    [InlineData("0xF0\n0xC7\n0x24\n", "line 1: the pattern has 8 states, but there are 12")]
    [InlineData("101\n102\n103\n", "look like numbers")]
    [InlineData("0,1,0,1,0,1,0,1,0,1,0,1\n0,1,0,1,0,1,0,1,0,1,0,2\n", "line 2: '2' is not a state")]
    [InlineData("0,1,0,1,0,1,0,1,0,1,0,1,1\n0,1,0,1,0,1,0,1,0,1,0,1,0\n", "has 13 states")]
    [InlineData("pattern\n[0 1 0 ... 1 1 0]\n", "printed with '...'")]
    [InlineData("[{\"states\": [0,0,0,0,0,0,0,0,0,0,0,0], \"hex\": \"0x001\"}]", "disagree")]
    [InlineData("{\"beams\": [\n{\"hex\": \"0xF0A\"}\n{\"hex\": \"0x0C7\"}]}", "line 3: not valid JSON")]
    [InlineData("[]", "valid JSON, but holds no patterns")]
    [InlineData("pattern,phase_bits\n0xF0A,2\n", "have 2 phase bit(s), but the surface has 1")]
    [InlineData("PK\u0003\u0004\0\0\0\0xl/workbook.xml", "Excel")]
    [InlineData("pattern\n0xF0 0xA\n0x0C7\n", "line 3: the pattern has 1 part(s)")]
    [InlineData("// one\n{0xF0, 0xA},\n// two\n{0x0C},\n", "line 4: the pattern has 1 part(s)")]
    [InlineData("", "holds no patterns")]
    public void A_faulty_codebook_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Codebook.Read(folder.Write("book", text), 1, 12)).Message
        );

    [Fact]
    public void Lines_that_begin_with_a_hash_and_could_be_rows_are_named_either_way()
    {
        var book = Codebook.Read(folder.Write("book", "name,pattern\n#2,0xF0A\n# 3,0x0C7\n# remark\nx,0x24E\n"), 1, 12);
        Assert.Collection(
            book.Warnings,
            warning => Assert.Contains("(2) are read as rows", warning),
            warning => Assert.Contains("(3) are left out", warning)
        );
    }

    [Fact]
    public void Hex_whose_bits_do_not_fill_its_digits_is_read_from_the_side_that_it_was_written()
    {
        foreach (var text in (string[])["0xFFC\n0x004\n", "0x3ff\n0x1\n"])
        {
            var book = Codebook.Read(folder.Write("book", text), 1, 10);
            Assert.Equal(["1111111111", "0000000001"], book.Entries.Select(entry => string.Concat(entry.States)));
        }

        Assert.Contains(
            "past the last",
            Assert.Throws<InputException>(() => PatternFile.Parse("0x3ff", "", 1, 10)).Message
        );
    }

    [Theory]
    [InlineData("pattern,az\n0xF0A,30\n", "")]
    [InlineData("{\"best\": [[1,1,1,1,0,0],[0,0,1,0,1,0]]}", "")]
    [InlineData("{\"config\": [1,1,1,1,0,0,0,0,1,0,1,0]}", "")]
    [InlineData("{\"beams\": [{\"hex\": \"0xF0A\"}]}", "")]
    [InlineData("array([ True,  True,  True,  True, False, False, False, False,  True,\n False,  True, False])", "")]
    [InlineData("{\"states\": [1,1,1,1,0,0,0,0,1,0,1,0], \"hex\": \"0xF0A\", \"columns\": 4}", "")]
    [InlineData("{\"states\": [1,1,1,1,0,0,0,0,1,0,1,1], \"hex\": \"0xF0A\"}", "disagree, first at element 11")]
    [InlineData("1,1,1,1,0,0,0,0,1,0,1,0,9", "'9' is not a state")]
    [InlineData("0xF0A\n0x0C7\n", "holds 2 patterns")]
    public void A_file_gives_one_pattern_or_says_why_not(string text, string cause)
    {
        var path = folder.Write("one", text);
        if (cause.Length == 0)
        {
            Assert.Equal(Expected[0], string.Concat(SinglePattern.Read(path, 1, 12).States));
        }
        else
        {
            Assert.Contains(cause, Assert.Throws<InputException>(() => SinglePattern.Read(path, 1, 12)).Message);
        }
    }

    public void Dispose() => folder.Dispose();

    private static void AssertHolds(Codebook book, string labels)
    {
        Assert.Equal(Expected, book.Entries.Select(entry => string.Concat(entry.States)));
        var columns = book.LabelNames.Select(
            (name, label) => $"{name}={string.Join(' ', book.Entries.Select(entry => entry.Labels[label]))}"
        );
        Assert.Equal(labels, string.Join('|', columns));
    }
}
