using System.CommandLine;
using IrsController.Settings;

namespace IrsController.Commands;

/// <summary>--config and --set, for each command that reads the settings.</summary>
internal sealed class SettingsOptions
{
    private readonly Option<string?> config = Options.Text(
        "--config",
        "FILE",
        "The settings file. By default the first of config/appsettings.json, appsettings.json and "
            + "/etc/irsctl/appsettings.json."
    );
    private readonly Option<string[]> assignments = new("--set")
    {
        Description = "Overrides one setting; may be repeated.",
        HelpName = "Section:Key=value",
    };

    public SettingsOptions(Command command)
    {
        command.Add(config);
        command.Add(assignments);
    }

    public static Command SchemaCommand()
    {
        var command = new Command("schema", "Prints the JSON schema of the settings, with every key and its meaning.");
        command.SetAction(_ => Console.Out.WriteLine(SettingsSchema.Text()));
        return command;
    }

    public Option Config => config;

    public Option Assignments => assignments;

    public SettingsSource Source(ParseResult parsed) =>
        new(parsed.GetValue(config), parsed.GetValue(assignments) ?? [], Environment.GetEnvironmentVariables());
}
