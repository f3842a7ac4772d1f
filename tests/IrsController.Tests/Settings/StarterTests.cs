using System.Collections;
using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Settings;
using IrsController.Setup;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Tests.Settings;

public sealed class StarterTests
{
    private static readonly string[] Ports = ["COM3", @"\\.\COM12"];

    [Fact]
    public void Every_board_with_every_sounder_gives_short_settings_that_are_taken_without_a_warning()
    {
        Assert.Equal(Enum.GetValues<SurfaceDriver>(), Starter.Boards.Keys.Order());
        Assert.Equal(Enum.GetValues<SounderDriver>(), Starter.Sounders.Keys.Order());
        var source = new SettingsSource("settings.json", [], new Hashtable());
        foreach (var (board, sounder) in Starter.Boards.Keys.SelectMany(_ => Starter.Sounders.Keys, ValueTuple.Create))
        {
            var address = sounder == SounderDriver.Nexmon ? null : "tcp://127.0.0.1:1";
            var text = new Starter(
                new(board, "tcp://127.0.0.1:2", sounder, address),
                new(null, TextWriter.Null),
                []
            ).Settings;
            var settings = Devices.Plan(source.Parse(text), ".", TimeProvider.System).Settings;
            Assert.Equal((board, sounder), (settings.Surface.Driver, settings.Sounder.Driver));
            Assert.Equal([], IdleKeys.Find(source, text).Warnings);
            Assert.InRange(text.Count('\n'), 1, 40);
        }
    }

    [Fact]
    public void A_port_is_chosen_from_those_that_are_seen_and_never_by_default()
    {
        using var screen = new StringWriter();
        var hints = new BenchHints(SurfaceDriver.Serial, null, SounderDriver.None, null);
        var text = new Starter(hints, new(new StringReader("\n3\n2\n"), screen), Ports).Settings;
        Assert.Contains(" 1  COM3", screen.ToString());
        Assert.Equal(Ports[1], new SettingsSource("s.json", [], new Hashtable()).Parse(text).Surface.Port);
        Assert.Contains(
            "--port. Serial ports here: COM3",
            Assert.Throws<InputException>(() => new Starter(hints, new(null, screen), Ports)).Message
        );
    }
}
