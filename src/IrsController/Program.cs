using System.CommandLine;
using IrsController.Commands;

var root = new RootCommand("Controls an intelligent reflecting surface. With no command it does 'run'.")
{
    RunCommand.Create(),
    SolveCommand.Create(),
    FitCommand.Create(),
    DoctorCommand.Create(),
    StatusCommand.Create(),
    PatternCommand.Create(),
    PatternCommand.Resume(),
    TrainCommand.Create(),
    ReproduceCommand.Create(),
    SettingsOptions.SchemaCommand(),
};

// Options without a command belong to "run".
var isRun = args is [] or [['-', ..] and not ("-h" or "-?" or "--help" or "--version"), ..];
return CommandRunner.Run(root, isRun ? ["run", .. args] : args);

// Declared, or the web SDK would make it public.
internal sealed partial class Program;
