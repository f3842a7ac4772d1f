using System.CommandLine;
using IrsController.Campaigns.Client;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;

namespace IrsController.Commands;

/// <summary>One pattern on the command line: typed out, in a file, or on standard input.</summary>
internal static class PatternArgument
{
    private const string StandardInput = "standard input";

    public static Argument<string?> Create(ArgumentArity arity) =>
        new("PATTERN")
        {
            Arity = arity,
            Description =
                "Hex such as 0xFF00..., states such as 0,1,1,0, a file (text, CSV, JSON, .mat, .npy or .npz), "
                + "or - for standard input.",
        };

    /// <summary>The pattern as a request gives it, read for the daemon's surface.</summary>
    public static object Body(string typed, DaemonClient daemon)
    {
        var now = daemon.Grid();
        return new { now.PhaseBits, States = Read(typed, now.PhaseBits, now.Elements) };
    }

    public static byte[] Read(string typed, int phaseBits, int elements)
    {
        var looksLikeAFile =
            File.Exists(typed)
            || (typed is not ['{', ..] && (typed.Contains('/') || Path.GetExtension(typed).Any(char.IsLetter)));
        if (typed != "-" && !looksLikeAFile)
        {
            return PatternFile.Parse(typed, "PATTERN", phaseBits, elements);
        }

        var file =
            typed == "-"
                ? TableFile.Of(
                    InputFile.ReadBytes(Console.OpenStandardInput(), StandardInput, PatternFile.MaxBytes),
                    StandardInput
                )
                : TableFile.Open(typed);
        var pattern = SinglePattern.Read(file, phaseBits, elements);
        foreach (var note in pattern.Notes)
        {
            Console.Error.WriteLine(note);
        }

        return pattern.States;
    }
}
