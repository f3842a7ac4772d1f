namespace IrsController.IO.Tests;

public sealed class KeptFileTests : IDisposable
{
    private const string Whole = "a\nb\nc\n";

    private readonly ScratchFolder folder = new();
    private readonly List<string> said = [];

    private string Table => folder.PathOf("lab/t.csv");

    [Theory]
    [InlineData("rm")]
    [InlineData("mv")]
    [InlineData("rm -r")]
    [InlineData("truncate")]
    [InlineData("older")]
    public void A_file_that_is_gone_or_cut_short_is_made_whole(string how)
    {
        using var file = Begun();
        Action meddle = how switch
        {
            "rm" => () => File.Delete(Table),
            "mv" => () => File.Move(Table, folder.PathOf("away.csv")),
            "rm -r" => () => Directory.Delete(folder.PathOf("lab"), recursive: true),
            "truncate" => () => Save("", byRename: false),
            _ => () => Save("a\n", byRename: true),
        };
        meddle();
        file.Append("c\n"u8.ToArray());

        Assert.Equal((Whole, Table), (File.ReadAllText(Table), file.Name));
        Assert.EndsWith($"{Table} has all of it again.", Assert.Single(said));
        Assert.Equal([Table], Directory.GetFiles(folder.PathOf("lab")));
    }

    [Theory]
    [InlineData("x\n", true, "")]
    [InlineData("x\n", false, "")]
    [InlineData("a\nb\n# more\n", false, "")]
    [InlineData("a\nX\n", false, "c\n")]
    [InlineData("a\nX\n", true, "c\n")]
    public void What_a_person_saved_stays_and_the_content_goes_on_elsewhere(string text, bool byRename, string added)
    {
        using var file = Begun();
        Save(text, byRename);
        file.Append("c\n"u8.ToArray());
        file.Verify();

        Assert.Equal(text + added, File.ReadAllText(Table));
        Assert.Equal((folder.PathOf("lab/t.rescued1.csv"), Whole), (file.Name, File.ReadAllText(file.Name)));
        Assert.EndsWith($"is in {file.Name}.", Assert.Single(said));
    }

    [Fact]
    public void A_save_that_changes_nothing_is_followed_without_a_word()
    {
        using var file = Begun();
        Save("a\nb\n", byRename: true);
        file.Append("c\n"u8.ToArray());
        file.Verify();
        Assert.Equal((Whole, 0), (File.ReadAllText(Table), said.Count));
    }

    [Fact]
    public void Neither_a_rewrite_nor_a_delete_touches_what_a_person_saved()
    {
        using var file = Begun();
        file.Rewrite(stream =>
        {
            Save("mine", byRename: true);
            stream.Write("new"u8);
        });
        Assert.Equal(("mine", "new"), (File.ReadAllText(Table), File.ReadAllText(file.Name)));

        File.WriteAllText(file.Name, "also mine");
        file.Delete();
        Assert.Equal("also mine", File.ReadAllText(file.Name));
    }

    public void Dispose() => folder.Dispose();

    private KeptFile Begun()
    {
        Directory.CreateDirectory(folder.PathOf("lab"));
        File.WriteAllText(Table, "a\n");
        var file = new KeptFile(Table, said.Add);
        file.Append("b\n"u8.ToArray());
        return file;
    }

    private void Save(string text, bool byRename)
    {
        File.WriteAllText(byRename ? $"{Table}~" : Table, text);
        if (byRename)
        {
            File.Move($"{Table}~", Table, overwrite: true);
        }
    }
}
