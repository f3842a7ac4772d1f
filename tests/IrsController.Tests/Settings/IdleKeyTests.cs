using System.Collections;
using System.Text.RegularExpressions;
using IrsController.Control.Settings;
using IrsController.Settings;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Tests.Settings;

public sealed class IdleKeyTests : IDisposable
{
    private const string Script = """{"Sounder": {"Driver": "Script", "Command": "x" """;

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData(Script + """, "skipframes": 5}}""", "", "Sounder:SkipFrames (", "Training:SettleMs")]
    [InlineData(Script + "}}", "Sounder:SkipFrames=1", "Sounder:SkipFrames (--set)", "ZeroMq or Esp32 or Nexmon")]
    [InlineData(Script + """, "Address": "tcp://a:1"}}""", "Sounder:Wifi:GainLocked=1", "GainLocked", "Esp32")]
    [InlineData("""{"Surface": {"Port": "/dev/ttyUSB0"}}""", "", "s.json, line 1", "OpenSourceRis or Serial")]
    [InlineData("""{"Surface": {"Mirror": true, "Tiles": {"a": {}}}}""", "", "Surface:Mirror", "Surface:Tiles:NAME")]
    [InlineData("{}", "Surface:Tiles:a:BaudRate=9600", "Surface:Tiles:a:BaudRate", "a:Driver is Simulated")]
    [InlineData("""{"Sounder": {"TimeoutMs": 99, "Receivers": {"a": {}}}}""", "", "TimeoutMs", "Receivers:NAME")]
    [InlineData("{}", "Sounder:Receivers:a:SkipFrames=2", "Receivers:a:SkipFrames", "a:Driver is Simulated")]
    [InlineData("{}", "Training:Readings=200", "Training:Readings", "Sounder:Measures")]
    [InlineData("{}", "Solver:Effort=3", "Solver:Effort", "Refined")]
    [InlineData(Script + "}}", "Solver:WarmStart=true", "Solver:WarmStart", "estimates")]
    [InlineData(Script + "}}", "Simulation:DelayMs=9", "Simulation:DelayMs", "Simulated")]
    [InlineData("{}", "Simulation:BandwidthHz=1e6", "BandwidthHz", "Room")]
    [InlineData("{}", "Recording:MaxFileMb=1", "MaxFileMb", "Recording:Enabled")]
    public void A_key_without_effect_is_named_with_what_would_have_one(
        string text,
        string set,
        string key,
        string remedy
    )
    {
        var warning = Assert.Single(Find(text, set).Warnings);
        Assert.Contains(key, warning.Split("no effect")[0]);
        Assert.Contains(remedy, warning.Split("no effect")[1]);
    }

    [Fact]
    public void The_shipped_files_give_no_warning_whichever_driver_is_chosen_in_them()
    {
        var files = Directory
            .GetFiles(Rig.InRepository("config/examples"))
            .Append(Rig.InRepository("config/appsettings.json"));
        foreach (var text in files.Select(File.ReadAllText))
        {
            Assert.Equivalent(new IdleKeys([], null), Find(text), strict: true);
            if (!text.Contains("Receivers") && !text.Contains("Tiles") && !text.Contains("\"Response\""))
            {
                Assert.All(["Surface:Driver=Serial", "Sounder:Driver=Nexmon"], set =>
                    Assert.Empty(Find(text, set).Warnings)
                );
            }

            var switched = Regex.Replace(text, "\"Driver\": \"\\w+\"", "\"Driver\": \"Simulated\"");
            Assert.Empty(Find(switched).Warnings);
        }
    }

    [Fact]
    public void Keys_kept_for_another_driver_are_listed_without_a_warning()
    {
        var idle = Find(Script + """, "Address": "tcp://a:1", "SkipFrames": 5}}""");
        Assert.Empty(idle.Warnings);
        Assert.Contains("Sounder:Address, Sounder:SkipFrames", idle.Kept);
    }

    [Fact]
    public void A_client_warns_of_a_variable_only_if_the_daemon_has_another_value()
    {
        var variables = new Hashtable { ["IRS_Training__Readings"] = "200", ["IRS_Http__Token"] = "secret" };
        var source = new SettingsSource(folder.Write("s.json", "{}"), ["Http:Url=http://127.0.0.1:1"], variables);
        Assert.Null(IdleKeys.OfClient(source, "{}", () => new() { Training = new() { Readings = 200 } }));
        Assert.StartsWith(
            "Training:Readings (The variable IRS_Training__Readings) has no effect",
            IdleKeys.OfClient(source, "{}", () => new AppSettings())
        );
    }

    [Fact]
    public void Solve_warns_of_a_variable_that_one_of_its_flags_stands_for() =>
        Assert.Contains(
            "IRS_solver__Seed",
            Assert.Single(IdleKeys.OfSolve(new Hashtable { ["IRS_solver__Seed"] = "2", ["IRS_Http__Token"] = "x" }))
        );

    [Fact]
    public void A_receivers_antennas_count_whatever_its_driver() =>
        Assert.Empty(Find("""{"Sounder": {"Receivers": {"a": {"Driver": "Script", "RxAntennas": 2}}}}""").Warnings);

    [Fact]
    public void The_daemon_its_reload_the_doctor_and_a_client_all_warn_and_go_on()
    {
        using var daemon = new RunningDaemon(
            folder,
            ["Sounder:Measures=Power", "Surface:Elements=4", "Sounder:SkipFrames=3"]
        );
        var train = daemon.Ask("train", "--no-wait", "--json", "--set", "Training:Readings=200");
        Assert.Equal(0, train.ExitCode);
        Assert.Matches(@"Training:Readings \(--set\) has no effect.*daemon's settings file", train.Errors);
        Assert.Contains("--json has no effect", train.Errors);
        daemon.LogLine("Sounder:SkipFrames (--set) has no effect");

        var sweep = daemon.Ask("pattern", "sweep", "--azimuth", "0", "--seed", "2");
        Assert.Equal((0, true), (sweep.ExitCode, sweep.Errors.Contains("--seed has no effect")));

        daemon.Save("""{"Solver": {"WarmStart": true}}""");
        daemon.LogLine("Solver:WarmStart (");
        var doctor = Irsctl.Run(
            "doctor",
            "--config",
            daemon.SettingsFile,
            "--set",
            "State:Directory=other",
            "--set",
            "Solver:Effort=2"
        );
        Assert.Matches(@"WARNING +Settings +Solver:Effort \(--set\) has no effect", doctor.Succeeded());
    }

    [Theory]
    [InlineData(SounderDriver.Simulated, "Simulation/SimulatedSounder.cs")]
    [InlineData(SounderDriver.File, "Sounders/Files Control/Hardware/Devices.cs")]
    [InlineData(SounderDriver.Http, "/Http/ChannelRoutes.cs Control/Hardware/Devices.cs")]
    [InlineData(SounderDriver.ZeroMq, "Sounders/ZeroMq Sounders/Streams")]
    [InlineData(SounderDriver.Scpi, "Sounders/Scpi Sounders/Scpi/Visa")]
    [InlineData(SounderDriver.Esp32, "Sounders/Esp32 Sounders/Streams")]
    [InlineData(SounderDriver.Nexmon, "Sounders/Nexmon Sounders/Streams")]
    [InlineData(SounderDriver.Command, "Sounders/Command")]
    [InlineData(SounderDriver.Script, "Sounders/Script")]
    public void A_sounder_declares_the_keys_that_its_code_reads(SounderDriver driver, string places) =>
        Assert.Equal(
            KeysRead(typeof(SourceSettings), places).Except(["Driver", "Measures"]),
            SounderDrivers.Keys(driver).Order()
        );

    [Fact]
    public void A_board_declares_the_keys_that_its_code_reads() =>
        Assert.All(Enum.GetValues<SurfaceDriver>(), driver =>
            Assert.Equal(
                KeysRead(typeof(BoardSettings), $"Surfaces/{driver}")
                    .Except(["Elements", "PhaseBits", "Columns", "Mirror", "Rotation"]),
                BoardDrivers.Keys(driver).Order()
            )
        );

    public void Dispose() => folder.Dispose();

    /// <summary>The keys that the source files read from their settings, directly or by a method.</summary>
    private static IEnumerable<string> KeysRead(Type settings, string places)
    {
        var code = places
            .Split(' ')
            .Select(place => Rig.InRepository($"src/IrsController{(place[0] == '/' ? "" : ".")}{place}"))
            .SelectMany(path => File.Exists(path) ? [path] : Directory.GetFiles(path))
            .Select(File.ReadAllText);
        var read = Regex
            .Matches(string.Concat(code), @"(?:\bsettings|Settings\.Sounder)\.(\w+)")
            .SelectMany(match =>
                match.Groups[1].Value switch
                {
                    "Naming" => ["Map", "Convention", "Draw", "DrawAxis", "Axes"],
                    "ShapeOr" => ["RxAntennas", "TxAntennas", "Subcarriers"],
                    "GivenBaudRate" => ["BaudRate"],
                    "RequirePort" => ["Port"],
                    var key => new[] { key },
                }
            );
        return SettingsBinder.KeysOf(settings).Select(key => key.Name).Intersect(read).Order();
    }

    private IdleKeys Find(string text, string set = "") =>
        IdleKeys.Find(new(folder.Write("s.json", text), set == "" ? [] : [set], new Hashtable()), text);
}
