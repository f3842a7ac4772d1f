using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Control.Settings;

namespace IrsController.Commands;

/// <summary>A command that talks to the running daemon, which it finds through the same settings.</summary>
internal static class ClientCommand
{
    public static Command WithDaemon(this Command command, Action<ParseResult, DaemonClient> action)
    {
        var url = Options.Text("--url", "URL", "Where the daemon listens. By default Http:Url of the settings.");
        var token = Options.Text(
            "--token",
            "TOKEN",
            "The daemon's token. By default Http:Token, which IRS_Http__Token also sets."
        );
        command.Add(url);
        command.Add(token);
        var settings = new SettingsOptions(command);
        command.SetAction(parsed =>
        {
            var http = Find(parsed);
            using var client = new DaemonClient(
                http with
                {
                    Url = parsed.GetValue(url) ?? http.Url,
                    Token = parsed.GetValue(token) ?? http.Token,
                }
            );
            action(parsed, client);
        });
        return command;

        // A daemon that has refused a bad save still runs, and the status is how to learn that.
        HttpSettings Find(ParseResult parsed)
        {
            var source = settings.Source(parsed);
            try
            {
                return source.Load().Http;
            }
            catch (InputException error) when (File.Exists(source.File))
            {
                Console.Error.WriteLine($"Warning: {error.Message} The daemon is looked for without that file.");
                return source.Parse("").Http;
            }
        }
    }
}
