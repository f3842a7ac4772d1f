using IrsController.Control.Settings;
using IrsController.Doctor;
using IrsController.Rigs.Boards;
using IrsController.Sounders;
using IrsController.Surfaces;
using IrsController.Surfaces.Gpio;

namespace IrsController.Tests.Doctor;

public sealed class DoctorTests : IDisposable
{
    private const string Saved = """{"version": 1, "phaseBits": 1, "states": [1, 0, 1, 1, 0, 0, 0, 1]}""";

    private static readonly byte[] SavedStates = [1, 0, 1, 1, 0, 0, 0, 1];
    private static readonly string[] Chain =
    [
        "Surface:Driver=ShiftRegister",
        "Surface:Elements=8",
        "Surface:Gpio:SpiBus=0",
        "Surface:Gpio:LatchPin=24",
        "Surface:Gpio:OutputEnablePin=25",
    ];

    private readonly ScratchFolder folder = new();
    private StandInKernel kernel;

    [SkippableFact]
    public void It_greets_traces_and_times_a_board_without_changing_its_pattern_and_names_what_is_missing()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new OpenSourceRisFirmware());
        var pattern = new Random(1).RandomPattern(256, 1);
        board.Firmware.Latch(pattern);
        var traced = Doctor(board.Settings, "--trace");
        Assert.Matches(
            "(?s)OK +Board surface +OpenSourceRIS, serial number 12.*OK +Update +256 elements.*OK +Sounder",
            traced.Succeeded()
        );
        Assert.Matches("""\d\d:\d\d:\d\d\.\d+ TRACE .*tty <- "\?Pattern\\n""", traced.Errors);
        Assert.Equal(pattern, board.Held);

        board.Unplug();
        var absent = Doctor(board.Settings);
        Assert.Equal((3, ""), (absent.ExitCode, absent.Errors));
        Assert.Matches("FAULT +Board surface .*no such device. Plug it in", absent.Output);
        var misspelt = Doctor(["Surface:Prot=x"]);
        Assert.Equal(2, misspelt.ExitCode);
        Assert.Contains("Did you mean Surface:Port?", misspelt.Output);
    }

    [SkippableFact]
    public void An_Uno_is_not_reset_and_one_that_was_gets_the_services_pattern_back()
    {
        SaveAsService();
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(8, 1));
        byte[] own = [0, 0, 0, 0, 1, 1, 1, 1];
        board.Firmware.Latch(own);
        Doctor(board.Settings).Succeeded();
        Assert.Equal(own, board.Held);
        Assert.DoesNotContain("dtr 0", kernel.Events);

        board.Reboot();
        Doctor([.. board.Settings, "Surface:OnExit=Zero"]).Succeeded();
        Assert.Equal(new byte[8], board.Held);
        Assert.Contains("saved in /var/lib/irsctl/pattern.json", Doctor(board.Settings).Succeeded());
        Assert.Equal(SavedStates, board.Held);
    }

    [SkippableFact]
    public void A_write_only_board_gets_the_pattern_that_was_saved_last()
    {
        SaveAsService();
        Directory.CreateDirectory(folder.PathOf("data/irsctl"));
        var byHand = folder.Write("data/irsctl/pattern.json", Saved.Replace("[1, 0", "[0, 1"));
        File.SetLastWriteTimeUtc(byHand, DateTime.UtcNow.AddDays(-1));
        var traced = Doctor(Chain, "--trace");
        Assert.Matches("OK +Update +8 elements of 1 bit.s. are latched", traced.Succeeded());
        Assert.Matches("(?s)spidev0.0 <- B1.*spidev0.0 -- latched", traced.Errors);

        File.SetLastWriteTimeUtc(byHand, DateTime.UtcNow.AddDays(1));
        Doctor(Chain).Succeeded();
        Assert.Equal(["10110001", "01110001"], kernel.ShownBy(new(8, 11, [10], 24, outputEnable: 25)));
    }

    [SkippableTheory]
    [InlineData("State:Directory=elsewhere", "no pattern is saved")]
    [InlineData("Surface:Elements=16", "another size")]
    [InlineData("Surface:OnExit=Zero", "OnExit is Zero")]
    public void A_write_only_board_whose_pattern_is_unknown_is_not_touched(string setting, string reason)
    {
        SaveAsService();
        Assert.Matches($"WARNING +Pattern of surface .*{reason}", Doctor([.. Chain, setting]).Succeeded());
        Assert.Empty(kernel.Events);
    }

    [SkippableTheory]
    [InlineData("Sounder:Measures=Channel", "OK +Sounder .*an estimate.*WARNING +Sounder +The board is real.* None")]
    [InlineData("Sounder:Measures=Power", "OK +Sounder .*no device to check.*WARNING +Sounder +The board is real")]
    [InlineData("Sounder:Driver=None", @"OK +Sounder +none, so patterns are set by hand only\s*$")]
    public void A_board_that_was_sent_nothing_is_not_blamed_for_the_sounder(string setting, string expected)
    {
        SaveAsService();
        Assert.Matches($"(?s){expected}", Doctor([.. Chain, "State:Directory=elsewhere", setting]).Succeeded());
    }

    [SkippableFact]
    public void Of_two_tiles_the_one_that_can_tell_keeps_its_own_pattern()
    {
        SaveAsService();
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(4, 1, columns: 4));
        board.Firmware.Latch([0, 1, 0, 0]);
        folder.Write(
            "appsettings.json",
            """
            {"Surface": {"Tiles": {
                "top": {"Driver": "Serial", "Port": "./tty"},
                "bottom": {"Driver": "ShiftRegister", "Elements": 4, "Columns": 4, "Row": 1, "Gpio": {"SpiBus": 0}}}}}
            """
        );
        Doctor([]).Succeeded();
        Assert.Equal([0, 1, 0, 0], board.Held);
        Assert.Equal(["00010000"], kernel.ShownBy(new(8, 11, [10], null)));
    }

    [SkippableFact]
    public void Scripts_are_tried_and_each_receiver_is_named()
    {
        Rig.RequireLinux();
        const string EachRequest = """while read -r line; do id=${line#*:}; id=${id%%[,\}]*};""";
        folder.Write("board.sh", $$"""{{EachRequest}} echo "$line" >>sent; echo '{"id":'$id',"ok":true}'; done""");
        folder.Write("near.sh", $$"""echo tuned; {{EachRequest}} echo '{"id":'$id',"powerDbm":-41.5}'; done""");
        folder.Write("broken.sh", "echo no radio >&2; exit 1");
        string[] settings =
        [
            .. Script("Surface", "board.sh"),
            "Surface:Elements=8",
            "State:Directory=.",
            "Sounder:SkipFrames=3",
            .. Script("Sounder:Receivers:near", "near.sh"),
        ];
        var broken = Doctor([.. settings, .. Script("Sounder:Receivers:far", "broken.sh")]);
        Assert.Equal(3, broken.ExitCode);
        Assert.Matches("OK +Receiver near", broken.Output);
        Assert.Matches("FAULT +Receiver far .*no radio", broken.Output);
        Assert.Matches("WARNING +Settings +Sounder:SkipFrames .*Sounder:Receivers:NAME", broken.Output);
        Assert.False(File.Exists(folder.PathOf("sent")));
        Assert.Matches("FAULT +Board surface .*no radio", Doctor([.. settings, "Surface:Arguments=broken.sh"]).Output);

        folder.Write("pattern.json", Saved);
        var working = Doctor([.. settings, .. Script("Sounder:Receivers:far", "near.sh")]);
        Assert.Matches("OK +Receiver far .*-41.50 dBm", working.Succeeded());
        Assert.Contains("tuned", working.Errors);
        Assert.All(File.ReadAllLines(folder.PathOf("sent")), line => Assert.Contains("[1, 0, 1, 1, 0, 0, 0, 1]", line));

        static string[] Script(string section, string file) =>
            [$"{section}:Driver=Script", $"{section}:Command=sh", $"{section}:Arguments={file}"];
    }

    [Fact]
    public void A_state_folder_that_cannot_be_written_is_a_fault_and_none_is_created()
    {
        folder.Write("file", "");
        var blocked = Doctor(["State:Directory=file/state"]);
        Assert.Equal(3, blocked.ExitCode);
        Assert.Matches("FAULT +State folder .*cannot be written.*State:Directory", blocked.Output);
        Assert.Matches("OK +State folder", Doctor(["State:Directory=new/state"]).Succeeded());
        Assert.Equal(
            ["appsettings.json", "file"],
            Directory.GetFileSystemEntries(folder.Root).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public void It_names_the_remedy_for_groups_and_the_FTDI_timer()
    {
        WriteSystemFile("etc/group", "dialout:x:20:other\ngpio:x:997:pi\nspi:x:999:pi");
        WriteSystemFile("proc/self/status", "Groups:\t4 999");
        WriteSystemFile("sys/bus/usb-serial/devices/ttyUSB7/latency_timer", "16");
        BoardSettings[] boards =
        [
            new() { Driver = SurfaceDriver.OpenSourceRis, Port = "/dev/ttyUSB7" },
            new()
            {
                Driver = SurfaceDriver.ShiftRegister,
                Elements = 8,
                Gpio = new() { SpiBus = 0, LatchPin = 25 },
            },
        ];
        var plans = boards.Select(board => BoardDrivers.Plan(board, "Surface", new PinHardware()));
        Assert.Collection(
            new MachineChecks(folder.Root, "pi").Check(new(), plans).Select(finding => finding.Remedy),
            remedy => Assert.Contains("sudo usermod -aG dialout pi", remedy),
            remedy => Assert.Equal("Log in again.", remedy),
            remedy => Assert.Contains("echo 1 | sudo tee /sys/bus/usb-serial/devices/ttyUSB7/latency_timer", remedy)
        );
    }

    [Theory]
    [InlineData("0", "0", null)]
    [InlineData("0", "2", "'sudo sysctl net.ipv4.conf.wlan0.rp_filter=0'")]
    [InlineData("1", "0", "'sudo sysctl net.ipv4.conf.all.rp_filter=0'")]
    [InlineData("2", "1", "'sudo sysctl net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.wlan0.rp_filter=0'")]
    public void Nexmon_needs_rp_filter_off_for_all_and_for_its_interface(string all, string wlan0, string? command)
    {
        WriteSystemFile("proc/sys/net/ipv4/conf/all/rp_filter", all);
        WriteSystemFile("proc/sys/net/ipv4/conf/wlan0/rp_filter", wlan0);
        WriteSystemFile("proc/sys/net/ipv4/conf/eth0/rp_filter", "2");
        var machine = new MachineChecks(folder.Root, "pi");
        Assert.Empty(machine.Check(new()));
        var finding = Assert.Single(
            machine.Check(new AppSettings { Sounder = new() { Driver = SounderDriver.Nexmon } })
        );
        Assert.Equal(command is null ? Verdict.Ok : Verdict.Warning, finding.Verdict);
        Assert.Equal(command, finding.Remedy?.Split("Run ")[1].Split(',')[0]);
    }

    public void Dispose() => folder.Dispose();

    private void SaveAsService()
    {
        kernel = new StandInKernel(folder);
        Directory.CreateDirectory(kernel.ServiceFolder);
        File.WriteAllText(Path.Combine(kernel.ServiceFolder, "pattern.json"), Saved);
    }

    private void WriteSystemFile(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder.PathOf(name)));
        folder.Write(name, $"{text}\n");
    }

    private CommandResult Doctor(string[] settings, params string[] flags)
    {
        var file = folder.PathOf("appsettings.json");
        File.AppendAllText(file, File.Exists(file) ? "" : "{}");
        var assignments = settings.Append("Http:Url=").SelectMany(setting => new[] { "--set", setting });
        var start = Irsctl.StartInfo(["doctor", "--config", file, .. assignments, .. flags]);
        start.Environment["XDG_DATA_HOME"] = folder.PathOf("data");
        start.Environment.Remove("STATE_DIRECTORY");
        kernel?.Prepare(start);
        return Command.Run(start);
    }
}
