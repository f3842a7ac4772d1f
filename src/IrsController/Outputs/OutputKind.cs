using IrsController.Formats.Arrays;
using IrsController.Formats.Calibration;
using IrsController.Formats.Channels;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;

namespace IrsController.Outputs;

/// <summary>A kind of file that irsctl writes, and can write again.</summary>
/// <param name="IsIn">Tells whether the file at a path is one, with nothing added.</param>
internal sealed record OutputKind(string Name, Func<string, bool> IsIn)
{
    public static OutputKind Channel { get; } = Holding("a channel", ChannelWriter.Names);

    public static OutputKind Codebook { get; } = Holding("a codebook", CodebookWriter.Names);

    public static OutputKind Precoder { get; } = Holding("a precoder", ["precoder", "version"]);

    public static OutputKind States { get; } = Beginning("a table of states", StateTableWriter.Mark);

    public static OutputKind Picture { get; } =
        Beginning("a figure", """<?xml version="1.0" encoding="utf-8" standalone="no"?>""");

    public static OutputKind Beginning(string name, string start) => new(name, path => InputFile.Begins(path, start));

    /// <param name="names">The first is always there.</param>
    private static OutputKind Holding(string name, IReadOnlyList<string> names) =>
        new(name, path => VariableNames.In(path) is var found && found.Contains(names[0]) && found.All(names.Contains));
}
