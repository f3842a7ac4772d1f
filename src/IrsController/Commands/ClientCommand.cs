using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Control.Settings;
using IrsController.IO;
using IrsController.Settings;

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
            var source = settings.Source(parsed);
            var text = UsableText(source);
            var http = source.Parse(text).Http;
            using var client = new DaemonClient(
                http with
                {
                    Url = parsed.GetValue(url) ?? http.Url,
                    Token = parsed.GetValue(token) ?? http.Token,
                }
            );
            new IdleFlags(parsed).If(
                parsed.GetValue(url) is not null && parsed.GetValue(token) is not null,
                settings.Config,
                "this command takes only Http:Url and Http:Token from it, and --url and --token replace those. "
                    + "For the rest, give it to 'irsctl run'."
            );
            if (IdleKeys.OfClient(source, text, () => SettingsInForce(client)) is { } warning)
            {
                Console.Error.WriteLine($"Warning: {warning}");
            }

            action(parsed, client);
        });
        return command;

        // A daemon that has refused a bad save still runs, and the status is how to learn that.
        static string UsableText(SettingsSource source)
        {
            try
            {
                var text = source.ReadText();
                _ = source.Parse(text);
                return text;
            }
            catch (InputException error) when (File.Exists(source.File))
            {
                Console.Error.WriteLine($"Warning: {error.Message} The daemon is looked for without that file.");
                return "{}";
            }
        }
    }

    private static AppSettings? SettingsInForce(DaemonClient client)
    {
        try
        {
            return client.Status().Settings;
        }
        catch (DeviceException)
        {
            // The command itself reports that, or waits.
            return null;
        }
    }
}
