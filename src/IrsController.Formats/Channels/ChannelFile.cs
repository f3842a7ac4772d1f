using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;

namespace IrsController.Formats.Channels;

/// <param name="Notes">What was assumed in reading it, for the user to check.</param>
public sealed record Estimate(Channel Channel, IReadOnlyList<string> Notes)
{
    /// <summary>Those of the notes that doubt what was assumed.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>How the file parts the receive antennas. Empty if it does not say.</summary>
    public IReadOnlyList<ReceiverAntennas> Receivers { get; init; } = [];

    /// <summary>Which variables of a file were taken, and what their axes were taken for.</summary>
    public IReadOnlyList<TakenVariable> Variables { get; init; } = [];
}

/// <summary>A receiver that has the next so many of a channel's receive antennas.</summary>
public sealed record ReceiverAntennas(string Name, int Antennas);

/// <param name="Role">direct, incident, reflected or cascaded.</param>
/// <param name="Shape">As the file has it.</param>
/// <param name="Axes">What was taken of it: M, Nr, Nt and K, of these <paramref name="Lengths"/>.</param>
public sealed record TakenVariable(string Role, string Name, long[] Shape, Axis[] Axes, long[] Lengths, bool Conjugated)
{
    public override string ToString() =>
        $"{Role} = {UserText.Quote(Name)} ({Variable.SizeOf(Shape)}) "
        + $"as {string.Join(" x ", Axes)} = {string.Join(" x ", Lengths)}{(Conjugated ? ", conjugated" : "")}";
}

/// <summary>Reads a channel from the variables of one array file, or of several.</summary>
public static class ChannelFile
{
    public static Estimate Read(string path, ChannelNaming naming) => Read([path], naming);

    public static Estimate Read(IReadOnlyList<string> paths, ChannelNaming naming)
    {
        var opened = new Stack<IDisposable>();
        try
        {
            var files = new List<(string, IReadOnlyList<Variable>)>();
            foreach (var path in paths)
            {
                var stream = InputFile.Open(path);
                opened.Push(stream);
                var file = ArrayFile.Open(stream, path);
                opened.Push(file);
                files.Add((path, file.Variables));
            }

            return ArrayFile.Guard(string.Join(", ", paths), () => ChannelAssembler.Assemble(new(files), naming));
        }
        finally
        {
            opened.ToList().ForEach(resource => resource.Dispose());
        }
    }

    /// <summary>For a sounder's log the notes also say what was taken, unless irsctl wrote the file.</summary>
    public static Estimate Read(Stream stream, string source, ChannelNaming naming, bool allowHdf5 = true)
    {
        return ArrayFile.Read(stream, source, Assemble, allowHdf5);

        Estimate Assemble(IReadOnlyList<Variable> variables)
        {
            var catalogue = new Catalogue([(source, variables)]);
            var estimate = ChannelAssembler.Assemble(catalogue, naming);
            string[] notes = [$"Took {string.Join("; ", estimate.Variables)}.", .. estimate.Notes];
            return catalogue.Own(ChannelWriter.VersionName) is null ? estimate with { Notes = notes } : estimate;
        }
    }
}
