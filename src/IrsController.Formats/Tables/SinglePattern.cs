using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>One pattern from a file in any form: text, JSON, .mat, .npy or .npz.</summary>
/// <param name="Notes">How the file was read, where there was a choice.</param>
public sealed record SinglePattern(byte[] States, IReadOnlyList<string> Notes)
{
    public static SinglePattern Read(string path, int phaseBits, int elements) =>
        Read(TableFile.Open(path), phaseBits, elements);

    public static SinglePattern Read(TableFile file, int phaseBits, int elements)
    {
        var hints = new PatternHints(phaseBits, elements);
        if (file.Text is null)
        {
            return Only(Codebook.Read(file, hints));
        }

        try
        {
            return new(PatternFile.Parse(OnlyMember(file.Text) ?? file.Text, file.Source, phaseBits, elements), []);
        }
        catch (InputException) when (AsCodebook(file, hints) is { } codebook)
        {
            return Only(codebook);
        }
    }

    /// <summary>A list under a name of the user's choice, alone in a JSON object.</summary>
    private static string? OnlyMember(string text) =>
        LenientJson.TryParse(text) is { ValueKind: JsonValueKind.Object } root
        && root.EnumerateObject().ToArray() is [{ Value.ValueKind: JsonValueKind.Array } only]
            ? $"{{\"states\": {only.Value.GetRawText()}}}"
            : null;

    /// <summary>Without a header, one state too many would pass for a label.</summary>
    private static Codebook? AsCodebook(TableFile file, PatternHints hints)
    {
        try
        {
            var codebook = Codebook.Read(file, hints);
            return codebook.HasHeader || codebook.Entries.Count > 1 || codebook.LabelNames.Count == 0 ? codebook : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static SinglePattern Only(Codebook codebook) =>
        codebook.Entries is [var only]
            ? new(only.States, codebook.Notes)
            : throw new InputException(
                $"{codebook.Source}: holds {codebook.Entries.Count} patterns. Give a file with one, "
                    + "or use this one with --codebook."
            );
}
