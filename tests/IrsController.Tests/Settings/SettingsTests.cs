using System.Collections;
using System.Text;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Control.Settings;
using IrsController.Formats.Text;
using IrsController.Settings;
using IrsController.Surfaces;

namespace IrsController.Tests.Settings;

public sealed class SettingsTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Examples =>
        [.. Directory.GetFiles(Rig.InRepository("config/examples")).Select(Path.GetFileName)];

    [Theory]
    [InlineData("{}")]
    [InlineData("// nothing yet\n{}")]
    [InlineData("{ \"Surface\": null, \"Sounder\": {} }")]
    public void An_empty_object_gives_the_defaults(string text) => Assert.True(Load(text).Matches(new(), all => all));

    [Fact]
    public void The_shipped_file_says_only_the_defaults() =>
        Assert.True(
            new SettingsSource(Rig.InRepository("config/appsettings.json"), [], new Hashtable())
                .Load()
                .Matches(new(), all => all)
        );

    [Fact]
    public void Variables_override_the_file_and_set_overrides_both()
    {
        var file = folder.Write(
            "s.json",
            """{"Surface": {"Elements": 10, "PhaseBits": 1, "Columns": 5, "Gpio": {"DataPins": [1, 2, 3]}}}"""
        );
        var variables = new Hashtable
        {
            ["IRS_surface__phasebits"] = "3",
            ["IRS_Surface__Columns"] = "2",
            ["IRS_HOME"] = "not ours",
        };
        var surface = new SettingsSource(file, ["Surface:Columns=1", "Surface:Gpio:DataPins=9"], variables)
            .Load()
            .Surface;
        Assert.Equal((10, 3, 1), (surface.Elements, surface.PhaseBits, surface.Columns));
        Assert.Equal([9], surface.Gpio.DataPins);
    }

    [Fact]
    public void A_file_reads_the_same_however_it_was_saved()
    {
        var text =
            "/* µ */ {\r\n\"SURFACE\": {\"driver\": \"opensourceris\", \"elements\": \"256\", \"Mirror\": "
            + "\"True\",},\r\n\"Link:FrequencyHz\": \"5,53e9\",}";
        var settings = new SettingsSource(
            folder.Write("s.json", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)]),
            [],
            new Hashtable()
        ).Load();
        Assert.Equal(
            (SurfaceDriver.OpenSourceRis, 256, true, 5.53e9),
            (settings.Surface.Driver, settings.Surface.Elements, settings.Surface.Mirror, settings.Link.FrequencyHz)
        );
    }

    [Fact]
    public void Paths_start_at_the_files_folder_and_names_stay_names()
    {
        var settings = Load(
            """{"Sounder": {"Path": "in/c.npz", "Command": "python3"}, "Surface": {"Calibration": "openris", "Port": "tcp://pi:1"}}"""
        );
        Assert.Equal(
            (Path.Combine(folder.Root, "in", "c.npz"), "python3", "openris", "tcp://pi:1"),
            (settings.Sounder.Path, settings.Sounder.Command, settings.Surface.Calibration, settings.Surface.Port)
        );
    }

    [Theory]
    [InlineData(
        "{\n\"Surface\": {\n\"PhaseBit\": 2}}",
        "line 3: 'Surface:PhaseBit' is not a setting. Did you mean Surface:PhaseBits?"
    )]
    [InlineData("{\"Solver\": {\"Elements\": 2}}", "Did you mean Surface:Elements?")]
    [InlineData(
        "{\"Surface\": {\n\"PhaseBits\": 9}}",
        "line 2: Surface:PhaseBits is '9'. Use a whole number from 1 to 8."
    )]
    [InlineData("{\"Surface\": {\"Elements\": 2.5}}", "Use a whole number")]
    [InlineData("{\"Surface\": {\"Elements\": \"1.000\"}}", "thousands separator")]
    [InlineData("{\"Surface\": {\"Driver\": \"1\"}}", "Use one of Simulated, OpenSourceRis")]
    [InlineData("{\"Surface\": {\"Elements\": 4,\n\"elements\": 9}}", "line 2: 'elements' is set twice")]
    [InlineData("{\"Surface\": {\"DeadElements\": [3, 1]}}", "does not say what each number means")]
    [InlineData("{\"Surface\": \"Serial\"}", "holds keys, not one value")]
    [InlineData("{\"Surface\": {\n\"Elements\": 4\n\"Columns\": 2}}", "line 3: not valid JSON")]
    [InlineData("{} {}", "not valid JSON")]
    [InlineData("{\"Http\": {\"Token\": /* \" */ nullish}}", "'i' is invalid after a value")]
    [InlineData("{\"Http\": {\"Url\": \"a\\nb\", \"Token\": /* \" */ fast}}", "A word has no quotes")]
    [InlineData("{\"Version\": 2, \"Future\": 1}", "format version 2")]
    [InlineData("{\"Http\": {\"Token\": topsecret}}", "A word has no quotes")]
    public void A_bad_file_is_refused_with_its_line_and_a_remedy(string text, string cause)
    {
        var message = Assert.Throws<InputException>(() => Load(text)).Message;
        Assert.StartsWith(folder.PathOf("s.json"), message);
        Assert.Contains(cause, message);
        Assert.DoesNotContain("topsecret", message);
    }

    [Fact]
    public void Damaged_settings_are_refused_without_a_crash()
    {
        var random = new Random(1);
        var source = new SettingsSource(null, [], new Hashtable());
        var sound = Directory.GetFiles(Rig.InRepository("config/examples")).Order().Select(File.ReadAllBytes).ToArray();
        var errors = Enumerable
            .Range(0, 3000)
            .Select(round => TextDecoder.Decode(Damage.Mutate(sound[round % sound.Length], random)))
            .Select(text => Record.Exception(() => Devices.Plan(source.Parse(text), folder.Root, TimeProvider.System)))
            .OfType<Exception>()
            .ToArray();
        Assert.NotEmpty(errors);
        Assert.All(errors, error => Assert.True(error is InputException, $"{error}"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("// {\"Surface\": {}}")]
    [InlineData("\r\n/* {\n} */ // x\n")]
    [InlineData("null")]
    [InlineData("[]")]
    public void A_file_without_settings_is_refused(string text) =>
        Assert.Contains("is empty, or has only comments", Assert.Throws<InputException>(() => Load(text)).Message);

    [Fact]
    public void A_save_counts_once_it_has_settled_and_an_emptied_file_never()
    {
        var watcher = new SettingsWatcher(new(folder.Write("s.json", "{}"), [], new Hashtable()), "{}");
        folder.Write("s.json", "{\"Surface\": ");
        Assert.Null(watcher.Poll());
        folder.Write("s.json", "{\"Surface\": {\"Elements\": 9}}");
        Assert.Equal(
            [null, 9, null],
            new[] { watcher.Poll(), watcher.Poll(), watcher.Poll() }.Select(settings => settings?.Surface.Elements)
        );
        folder.Write("s.json", "");
        Assert.Null(watcher.Poll());
        Assert.Contains("is empty", Assert.Throws<InputException>(watcher.Poll).Message);
        Assert.Null(watcher.Poll());
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Each_example_passes_every_check_that_needs_no_device(string name)
    {
        var source = new SettingsSource(Rig.InRepository($"config/examples/{name}"), [], new Hashtable());
        var devices = Devices.Plan(source.Load(), source.Folder, TimeProvider.System);
        Assert.Equal(name.StartsWith("board-", StringComparison.Ordinal), !devices.SurfaceIsSimulated);
        Assert.Equal(
            name.StartsWith("sounder-", StringComparison.Ordinal),
            devices.HasSounder && !devices.SounderIsSimulated
        );
    }

    [Fact]
    public void The_shipped_schema_is_current_and_the_manual_has_every_key()
    {
        Assert.Equal(
            SettingsSchema.Text() + "\n",
            File.ReadAllText(Rig.InRepository("config/appsettings.schema.json")).ReplaceLineEndings("\n")
        );
        var manual = File.ReadAllText(Rig.InRepository("docs/settings.md"));
        Assert.All(Descriptions(JsonNode.Parse(SettingsSchema.Text())), description =>
            Assert.Contains(description, manual)
        );

        static IEnumerable<string> Descriptions(JsonNode node) =>
            node is JsonObject members
                ? members.SelectMany(member =>
                    member.Key == "description" ? [(string)member.Value] : Descriptions(member.Value)
                )
                : [];
    }

    public void Dispose() => folder.Dispose();

    private AppSettings Load(string text) =>
        new SettingsSource(folder.Write("s.json", text), [], new Hashtable()).Load();
}
