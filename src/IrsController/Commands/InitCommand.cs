using System.Collections;
using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns;
using IrsController.Control.Hardware;
using IrsController.Doctor;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Settings;
using IrsController.Setup;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Commands;

internal sealed class InitCommand
{
    private const string UsualName = "appsettings.json";

    private readonly Option<SurfaceDriver?> board = Options.Choice<SurfaceDriver>(
        "--board",
        "The kind of board. Script serves any that Python can set."
    );
    private readonly Option<string?> port = Options.Text(
        "--port",
        "PORT",
        "The board's serial port, such as COM3, or tcp://HOST:PORT."
    );
    private readonly Option<int?> elements = Options.Whole(
        "--elements",
        "How many elements the surface has.",
        1,
        Limits.MaxElements
    );
    private readonly Option<int?> columns = Options.Whole(
        "--columns",
        "How many of them are in one row.",
        1,
        Limits.MaxElements
    );
    private readonly Option<int?> bits = Options.Whole(
        "--bits",
        "The bits that set one element.",
        1,
        Limits.MaxPhaseBits
    );
    private readonly Option<SounderDriver?> sounder = Options.Choice<SounderDriver>(
        "--sounder",
        "The kind of instrument. Script serves any that Python can read."
    );
    private readonly Option<string?> address = Options.Text(
        "--address",
        "ADDRESS",
        "Where the instrument is: a VISA name, tcp://HOST:PORT, or its port, program or file."
    );
    private readonly Option<string?> output = Options.Text(
        "--out",
        "FILE",
        $"The settings file to write; {UsualName} by default."
    );

    public static Command Create() => new InitCommand().Build();

    private static void WriteScripts(Starter starter, string folder)
    {
        foreach (var (name, function, text) in starter.Scripts)
        {
            var path = Path.Combine(folder, name);
            if (LineFile.HasContent(path))
            {
                Console.Out.WriteLine($"{path} is there already, and is used as it is.");
                continue;
            }

            OutputFile.WriteAtomically(path, text);
            Console.Out.WriteLine($"Wrote {path}. Fill in its function {function}. Until then it only pretends.");
        }
    }

    private static string NextSteps(string path, SounderDriver sounder)
    {
        var found = new SettingsSource(null, [], new Hashtable()).File;
        var config =
            found is not null && Path.GetFullPath(found) == Path.GetFullPath(path) ? ""
            : path.Contains(' ') ? $" --config \"{path}\""
            : $" --config {path}";
        (string Command, string Does)[] steps =
        [
            ($"doctor{config}", "checks that the board and the instrument answer"),
            ($"run{config}", "starts irsctl; leave it running, and open a second terminal"),
            sounder is SounderDriver.None or SounderDriver.File or SounderDriver.Http
                ? ("pattern steer --to 30", "points a beam. 'irsctl calibrate' needs an instrument that takes readings")
                : ("calibrate", "finds a lagging instrument or a miswired board"),
        ];
        var width = steps.Max(step => step.Command.Length);
        return "\nNext:"
            + string.Concat(steps.Select(step => $"\n  irsctl {step.Command.PadRight(width)}  # {step.Does}"));
    }

    private Command Build()
    {
        var command = new Command(
            "init",
            "Writes a first settings file for your board and instrument. In a terminal it asks."
        );
        Array.ForEach<Option>([board, port, elements, columns, bits, sounder, address, output], command.Options.Add);
        command.SetAction(Run);
        return command;
    }

    private void Run(ParseResult parsed)
    {
        var path = parsed.GetValue(output) ?? UsualName;
        LineFile.RequireName(path, "--out");
        if (LineFile.HasContent(path))
        {
            throw new InputException(
                $"{path}: already exists, and is not overwritten. Edit it, or name another file with --out."
            );
        }

        OutputFile.RequireWritable(path);
        var starter = new Starter(
            new(parsed.GetValue(board), parsed.GetValue(port), parsed.GetValue(sounder), parsed.GetValue(address))
            {
                Elements = parsed.GetValue(elements),
                Columns = parsed.GetValue(columns),
                PhaseBits = parsed.GetValue(bits),
            },
            new Questions(Console.IsInputRedirected ? null : Console.In, Console.Error),
            [.. new MachineChecks("/", Environment.UserName).PortNames()]
        );
        WarnOfIdleFlags(parsed, starter);

        // Planning opens no device, and refuses a wrong address before anything is written.
        var source = new SettingsSource(path, [], new Hashtable());
        var devices = Devices.Plan(source.Parse(starter.Settings), source.Folder, TimeProvider.System);
        devices.Sounder?.Dispose();
        devices.Surface.Dispose();

        // The settings come last, so that a run which fails can be repeated.
        WriteScripts(starter, Path.GetDirectoryName(path) ?? "");
        OutputFile.WriteAtomically(path, starter.Settings);
        var size = starter.Shape is { } shape
            ? $" It has {shape.Elements} elements of {UserText.Count(shape.PhaseBits, "bit")}, {shape.Columns} to a row."
            : "";
        Console.Out.WriteLine($"Wrote {path}, for the board {starter.Board} and the sounder {starter.Sounder}.{size}");
        Console.Out.WriteLine(NextSteps(path, starter.Sounder));
    }

    private void WarnOfIdleFlags(ParseResult parsed, Starter starter)
    {
        var hasAddress = SounderDrivers.Keys(starter.Sounder).Intersect(["Address", "Path", "Command"]).Any();
        var idle = new IdleFlags(parsed)
            .If(
                !BoardDrivers.Keys(starter.Board).Contains("Port"),
                port,
                $"the board is {starter.Board}. It is for --board Serial or OpenSourceRis."
            )
            .If(
                !hasAddress || starter.Sounder == SounderDriver.Script,
                address,
                $"the sounder is {starter.Sounder}. Choose the kind of instrument with --sounder."
            );
        Array.ForEach([elements, columns, bits], flag =>
            idle.If(starter.Shape is null, flag, $"the board {starter.Board} has its own size.")
        );
    }
}
