using System.Numerics;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;

namespace IrsController.Formats.Channels;

/// <summary>The variables of one or more files, by the names that a user may give them.</summary>
internal sealed partial class Catalogue
{
    private const int ListedVariables = 20;

    private readonly bool severalFiles;

    public Catalogue(IReadOnlyList<(string Path, IReadOnlyList<Variable> Variables)> files)
    {
        severalFiles = files.Count > 1;
        Entries =
        [
            .. files.SelectMany(file =>
            {
                var variables = JoinParts(file.Variables);
                var arrays = variables.Where(variable => variable.Kind == VariableKind.Numbers).ToArray();
                return variables.Select(variable => new Entry(
                    variable,
                    file.Path,
                    arrays is [var only] && ReferenceEquals(only, variable)
                ));
            }),
        ];
    }

    public IReadOnlyList<Entry> Entries { get; }

    /// <summary>A variable that irsctl itself writes, by its exact name.</summary>
    public Variable? Own(string name) => Entries.FirstOrDefault(entry => entry.Variable.Name == name)?.Variable;

    /// <summary>By its path, by FILE:PATH, by a file that holds only it, or else by its last name.</summary>
    public Entry Named(string typed)
    {
        var all = Entries.SelectMany(WithItems).ToArray();
        Func<Entry, IEnumerable<string>>[] ways =
        [
            entry => [entry.Variable.Name],
            entry => entry.FileNames.Select(file => $"{file}:{entry.Variable.Name}"),
            entry => entry.IsOnlyArray ? entry.FileNames : [],
            entry => [entry.Variable.LeafName],
        ];
        foreach (var way in ways)
        {
            foreach (var comparer in new[] { StringComparer.Ordinal, StringComparer.OrdinalIgnoreCase })
            {
                var found = Array.FindAll(all, entry => way(entry).Select(Dotted).Contains(Dotted(typed), comparer));
                if (found.Length > 0)
                {
                    return Single(found, UserText.Quote(typed));
                }
            }
        }

        throw new InputException(
            $"has no variable {UserText.Quote(typed)}; it has {List(Entries)}. Correct --map or Sounder:Map."
        );

        static string Dotted(string path) => path.TrimStart('/').Replace('/', '.').Replace(":.", ":");
    }

    public Entry Single(Entry[] found, string wanted) =>
        found is [var only]
            ? only
            : throw new InputException(
                $"has several variables that could be {wanted}: {List(found)}. "
                    + "Keep one, or name it exactly with --map or Sounder:Map."
            );

    /// <summary>The name that --map takes for it.</summary>
    public string Title(Entry entry) =>
        severalFiles ? $"{Path.GetFileName(entry.File)}:{entry.Variable.Name}" : entry.Variable.Name;

    public string List(IReadOnlyList<Entry> entries)
    {
        var listed = entries
            .Take(ListedVariables)
            .Select(entry => $"{UserText.Printable(Title(entry), 60)} ({Summary(entry.Variable)})");
        return string.Join(", ", listed.DefaultIfEmpty("no variables"))
            + (entries.Count > ListedVariables ? $" and {entries.Count - ListedVariables} more" : "");

        static string Summary(Variable variable) =>
            variable.Kind switch
            {
                VariableKind.Numbers => Variable.SizeOf(variable.Shape),
                VariableKind.Text => "text",
                _ => "not an array",
            };
    }

    private static IEnumerable<Entry> WithItems(Entry entry) =>
        entry.Variable.Items.SelectMany(item => WithItems(new(item, entry.File, false))).Prepend(entry);

    /// <summary>G_re and G_im, or G.real and G.imag, become G.</summary>
    private static Variable[] JoinParts(IReadOnlyList<Variable> variables)
    {
        var byName = variables.ToLookup(variable => variable.Name, StringComparer.OrdinalIgnoreCase);
        return [.. variables.Select(Joined).OfType<Variable>(), .. variables];

        Variable? Joined(Variable real)
        {
            var match = RealPart().Match(real.Name);
            var name = match.Groups["name"].Value;
            var other = name + match.Groups["joint"].Value + (match.Groups["long"].Success ? "imag" : "im");
            if (!match.Success || byName.Contains(name) || byName[other].FirstOrDefault() is not { } imaginary)
            {
                return null;
            }

            return real.Shape.SequenceEqual(imaginary.Shape) && real.ColumnMajor == imaginary.ColumnMajor
                ? new(name, real.Shape, real.ColumnMajor, slice =>
                    [.. real.Load(slice).Zip(imaginary.Load(slice), (re, im) => re + Complex.ImaginaryOne * im)]
                )
                : null;
        }
    }

    [GeneratedRegex("^(?<name>.+)(?<joint>[_./])re(?<long>al)?$", RegexOptions.IgnoreCase)]
    private static partial Regex RealPart();

    /// <param name="IsOnlyArray">The file holds no other numbers, so its name can stand for this variable.</param>
    internal sealed record Entry(Variable Variable, string File, bool IsOnlyArray)
    {
        /// <summary>The struct or group that holds it, with the separator; empty at the top of a file.</summary>
        public string Scope => Variable.Name[..^Variable.LeafName.Length];

        public string FileStem => Path.GetFileNameWithoutExtension(File);

        public string[] FileNames => [File, Path.GetFileName(File), FileStem];
    }
}
