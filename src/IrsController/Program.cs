using System.CommandLine;
using IrsController.Commands;

var root = new RootCommand("Controls an intelligent reflecting surface. With no command it does 'run'.")
{
    InitCommand.Create(),
    RunCommand.Create(),
    SolveCommand.Create(),
    FitCommand.Create(),
    CodebookCommand.Create(),
    PlotCommand.Create(),
    DoctorCommand.Create(),
    StatusCommand.Create(),
    PatternCommand.Create(),
    PatternCommand.Resume(),
    MeasureCommand.Create(),
    TrainCommand.Create(),
    CalibrateCommand.Create(),
    ChannelCommand.Create(),
    ReproduceCommand.Create(),
    SettingsOptions.SchemaCommand(),
};

return CommandRunner.Run(root, args);

// Declared, or the web SDK would make it public.
internal sealed partial class Program;
