using System.CommandLine;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Text;
using IrsController.Http;
using IrsController.Outputs;

namespace IrsController.Commands;

internal static class ChannelCommand
{
    public static Command Create() => new("channel", "Reads the running daemon's channel.") { Get() };

    private static Command Get()
    {
        var output = Options.Text("--out", "FILE", "An .npz, .mat or .json file. By default JSON on standard output.");
        var receiver = Options.Text("--receiver", "NAME", "Only this receiver's channel.");
        var command = new Command("get", "Saves the learnt channel, or the last estimate, as 'direct' and 'cascaded'.")
        {
            output,
            receiver,
        };
        return command.WithDaemon(
            (parsed, daemon) =>
            {
                var path = parsed.GetValue(output);
                var format = path is null ? ArrayFormat.Json : ArrayWriter.FormatOf(path, "--out");
                var file = path is null ? null : new Output(path, "--out", OutputKind.Channel);
                var chosen = parsed.GetValue(receiver) is { } name ? $"&receiver={Uri.EscapeDataString(name)}" : "";
                using var answer = daemon.Fetch($"channel?format={$"{format}".ToLowerInvariant()}{chosen}");
                using var content = answer.Content.ReadAsStream();
                if (file is null)
                {
                    Console.Out.WriteLine(new StreamReader(content).ReadToEnd().TrimEnd());
                }
                else
                {
                    file.Write(content.CopyTo);
                    Console.Error.WriteLine($"{path} holds the channel as 'direct' and 'cascaded'.");
                }

                if (answer.Headers.TryGetValues(ChannelRoutes.NoteHeader, out var notes))
                {
                    Console.Error.WriteLine(UserText.Printable(string.Concat(notes), 2000));
                }
            }
        );
    }
}
