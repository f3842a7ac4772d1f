using System.Text.Encodings.Web;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Setup;

/// <summary>What the flags of "init" say. Null is asked for.</summary>
internal sealed record BenchHints(SurfaceDriver? Board, string? Port, SounderDriver? Sounder, string? Address)
{
    public int? Elements { get; init; }

    public int? PhaseBits { get; init; }

    public int? Columns { get; init; }
}

/// <summary>A first settings file for one board and one sounder, and the scripts that it names. No device is touched.</summary>
internal sealed class Starter
{
    private const string BoardScript = "board.py";
    private const string SounderScript = "sounder.py";

    /// <summary>The commonest open board's.</summary>
    private const int UsualElements = 256;

    private static readonly JsonSerializerOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly BenchHints hints;
    private readonly Questions ask;
    private readonly string[] ports;
    private BoardShape? shape;
    private string? frequencyHz;

    /// <param name="ports">The serial ports to offer.</param>
    public Starter(BenchHints hints, Questions ask, string[] ports)
    {
        this.hints = hints;
        this.ask = ask;
        this.ports = ports;
        Board = hints.Board ?? ask.Choose("Which board drives your surface?", Boards, SurfaceDriver.Simulated);
        var surface = BoardKeys();
        var usual = Board == SurfaceDriver.Simulated ? SounderDriver.Simulated : SounderDriver.None;
        Sounder = hints.Sounder ?? ask.Choose("Which instrument measures the received signal?", Sounders, usual);
        string[] lines =
        [
            "// irsctl's settings. A saved change takes effect within two seconds. 'irsctl schema' lists every key.",
            "{",
            "  \"Version\": 1,",
            .. Section("Surface", "The board.", [Key("Driver", $"{Board}"), .. surface]),
            .. Section(
                "Sounder",
                "The instrument that measures the received signal.",
                [Key("Driver", $"{Sounder}"), .. SounderKeys()]
            ),
            .. Section(
                "Link",
                "Steering a beam by angle needs this. Training does not.",
                [$"{(frequencyHz is null ? "// " : "")}\"FrequencyHz\": {frequencyHz ?? "5.8e9"},"]
            ),
            .. Sounder == SounderDriver.Simulated
                ? Section(
                    "Simulation",
                    "A room with a transmitter and a receiver.",
                    [Key("Model", "Room"), Key("PowerNoiseDb", 0.5)]
                )
                : [],
            "}",
        ];
        Settings = string.Join('\n', lines) + "\n";
    }

    public static IReadOnlyDictionary<SurfaceDriver, string> Boards { get; } =
        new OrderedDictionary<SurfaceDriver, string>
        {
            [SurfaceDriver.Simulated] = "no hardware yet",
            [SurfaceDriver.Script] = "any board that your own Python code can set",
            [SurfaceDriver.OpenSourceRis] = "the OpenSourceRIS, on USB",
            [SurfaceDriver.Serial] = "an Arduino or other board with irsctl's own firmware",
            [SurfaceDriver.ShiftRegister] = "shift registers on a Raspberry Pi's pins",
            [SurfaceDriver.OpenRis] = "an OpenRIS tile on a Raspberry Pi's pins",
        };

    public static IReadOnlyDictionary<SounderDriver, string> Sounders { get; } =
        new OrderedDictionary<SounderDriver, string>
        {
            [SounderDriver.None] = "none: you set the patterns by hand",
            [SounderDriver.Simulated] = "a simulated receiver",
            [SounderDriver.Script] = "any instrument that your own Python code can read",
            [SounderDriver.Scpi] = "a network analyser, spectrum analyser or power sensor",
            [SounderDriver.ZeroMq] = "a GNU Radio flow graph",
            [SounderDriver.Esp32] = "an ESP32 that prints Wi-Fi channel data",
            [SounderDriver.Nexmon] = "a Wi-Fi chip with Nexmon's firmware",
            [SounderDriver.Command] = "a program that prints one power in dBm, and ends",
            [SounderDriver.File] = "a file with a channel that you have estimated",
            [SounderDriver.Http] = "such channels, sent over HTTP",
        };

    public SurfaceDriver Board { get; }

    public SounderDriver Sounder { get; }

    public string Settings { get; }

    /// <summary>Null for a board that has its own.</summary>
    public BoardShape? Shape => shape;

    public IEnumerable<(string Name, string Function, string Text)> Scripts
    {
        get
        {
            if (Board == SurfaceDriver.Script)
            {
                yield return (BoardScript, "apply()", Template(BoardScript));
            }

            if (Sounder == SounderDriver.Script)
            {
                var grid = $"columns, phase_bits = {shape?.Columns ?? 16}, {shape?.PhaseBits ?? 1}";
                yield return (
                    SounderScript,
                    "measure()",
                    Template(SounderScript).Replace("columns, phase_bits = 16, 1", grid)
                );
            }
        }
    }

    private static string Template(string name)
    {
        using var reader = new StreamReader(typeof(Starter).Assembly.GetManifestResourceStream($"setup/{name}")!);
        return reader.ReadToEnd();
    }

    private static string Key(string name, object value, string? comment = null) =>
        $"\"{name}\": {JsonSerializer.Serialize(value, Readable)},{(comment is null ? "" : $" // {comment}")}";

    private static string[] Section(string name, string comment, string[] keys) =>
        ["", $"  // {comment}", $"  \"{name}\": {{", .. keys.Select(key => $"    {key}"), "  },"];

    private static string[] Runs(string script) =>
        [
            Key("Command", OperatingSystem.IsWindows() ? "python" : "python3", "or the full path of your own Python"),
            Key("Arguments", new[] { script }),
        ];

    private string[] BoardKeys()
    {
        string[] pitch =
        [
            "// For steering by angle, the distance between the elements:",
            "// \"ColumnPitchMm\": 25,",
            "// \"RowPitchMm\": 25,",
        ];
        frequencyHz = Board switch
        {
            SurfaceDriver.OpenSourceRis => "5.53e9",
            SurfaceDriver.OpenRis => "3.5e9",
            _ => null,
        };
        return Board switch
        {
            SurfaceDriver.OpenSourceRis =>
            [
                Port(),
                Key("Calibration", "OpenSourceRis", "how its two states reflect, as its makers measured"),
            ],
            SurfaceDriver.Serial => [Port(), Key("BaudRate", 115_200, "as in its firmware"), .. pitch],
            SurfaceDriver.OpenRis =>
            [
                Key(
                    "OpenRis",
                    new { Wiring = ask.Whole("Which of its makers' three sets of pins is it wired to?", 1, 3) },
                    "its makers' set of pins: check this before you run"
                ),
                Key("Calibration", "OpenRis", "how its two states reflect, as its makers measured"),
            ],
            SurfaceDriver.ShiftRegister =>
            [
                .. Size(),
                Key("Gpio", new { SpiBus = 0, LatchPin = 25 }, "BCM numbers: check these before you run"),
                .. pitch,
            ],
            SurfaceDriver.Script => [.. Runs(BoardScript), .. Size(), .. pitch],
            _ => Size(),
        };

        string Port() => Key("Port", hints.Port ?? ask.Port("Which port is the board on?", "--port", ports));
    }

    private string[] Size()
    {
        var elements = hints.Elements
            ?? ask.Whole("How many elements does the surface have?", UsualElements, Limits.MaxElements);
        var columns = hints.Columns
            ?? ask.Whole("How many of them are in one row?", SurfaceModel.SquarestWidth(elements), elements);
        var bits = hints.PhaseBits
            ?? ask.Whole(
                "How many bits set one element? Two states are 1 bit, and four are 2.",
                1,
                Limits.MaxPhaseBits
            );
        shape = new(elements, bits, columns);
        return
        [
            Key("Elements", elements),
            Key("Columns", columns, "the elements in one row"),
            Key("PhaseBits", bits, "1 for two states, 2 for four, 3 for eight"),
        ];
    }

    private string[] SounderKeys() =>
        Sounder switch
        {
            SounderDriver.Simulated => [Key("Measures", "Power")],
            SounderDriver.Script => [.. Runs(SounderScript), Key("Measures", "Power")],
            SounderDriver.Scpi =>
            [
                Address("Address", "What is its address? Give a VISA name, or tcp://HOST:5025."),
                Key("Measures", "Power", "Response needs a network analyser, and then fewer readings"),
            ],
            SounderDriver.ZeroMq =>
            [
                Address("Address", "What is the address of its ZMQ PUB Sink?", "tcp://127.0.0.1:5555"),
                Key(
                    "ZeroMq",
                    new { Items = "Iq" },
                    "raw samples; FloatPower after Complex to Mag^2, FloatDb after Log10"
                ),
            ],
            SounderDriver.Esp32 =>
            [
                Key("Path", hints.Address ?? ask.Port("Which port is the ESP32 on?", "--address", ports)),
            ],
            SounderDriver.Nexmon when hints.Address is not null => [Key("Address", hints.Address)],
            SounderDriver.Command =>
            [
                Address("Command", "Which program prints the power?"),
                Key("Arguments", Array.Empty<string>()),
            ],
            SounderDriver.File =>
            [
                Key("Path", Path.GetFullPath(hints.Address ?? ask.Text("Which file has the channel?", "--address"))),
            ],
            _ => [],
        };

    private string Address(string key, string question, string? usual = null) =>
        Key(key, hints.Address ?? ask.Text(question, "--address", usual));
}
