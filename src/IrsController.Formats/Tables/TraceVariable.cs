using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Arrays;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>The whole responses that "pattern sweep --traces" saves: rows x Nr x Nt x K.</summary>
internal static class TraceVariable
{
    private const string Name = "responses";

    /// <summary>One array for all receivers, or one for each where their shapes differ. Empty for other files.</summary>
    public static Variable[] Among(Variable[] variables, int rows)
    {
        var all = Array.FindAll(variables, variable =>
            variable is { Kind: VariableKind.Numbers, Shape.Length: >= 1 and <= 4 }
            && variable.LeafName.StartsWith(Name, StringComparison.Ordinal)
            && variable.Shape[0] == rows
            && variable.Axis(1) <= Limits.MaxAntennas
        );
        return all.Length > 1 && Small(variables, ChannelWriter.NamesName)?.Length == all.Length
            ? all
            : [.. all.Where(variable => variable.LeafName == Name && variable.Length > rows).Take(1)];
    }

    /// <summary>Adds a column of gains for each receiver.</summary>
    public static Table AddTo(Table table, Variable[] traces, IReadOnlyList<Variable> variables)
    {
        var blocks = Array.ConvertAll(traces, Readings);
        var antennas = Small(variables, ChannelWriter.AntennasName)?.Reals() ?? [];
        var texts = Small(variables, ChannelWriter.NamesName)?.Texts() ?? [];
        Receiver[] named = [.. texts.Zip(antennas, (name, count) => new Receiver(name, (int)count))];
        var stacked = named.Length < 2 || traces.Length > 1 ? null : new ReceiverSet(named, "the file");
        string[] names =
            traces.Length > 1 ? [.. traces.Select(trace => $"gain_db:{ReceiverOf(trace, texts)}")]
            : stacked is null ? ["gain_db"]
            : [.. named.Select(part => $"gain_db:{part.Name}")];
        var header = new TableHeader([.. table.Header.Names, .. names]);
        return table with { Header = header, Rows = [.. table.Rows.Select(WithResponses)] };

        TableRow WithResponses(TableRow row)
        {
            Reading[] parts =
            [
                .. blocks
                    .Select(block => block[row.Index])
                    .SelectMany(whole => (stacked?.Part(whole) ?? whole).Parts())
                    .Select(part => part.Reading),
            ];
            return row with
            {
                Header = header,
                Cells = [.. row.Cells, .. parts.Select(part => $"{part.LevelDb}")],
                Responses = parts.Index().ToDictionary(part => row.Cells.Length + part.Index, part => part.Item),
            };
        }
    }

    /// <summary>The array's name ends in the receiver's, or in its place from 1.</summary>
    private static string ReceiverOf(Variable trace, string[] names) =>
        trace.LeafName[Name.Length..] is var suffix && int.TryParse(suffix, out var place)
            ? names.ElementAtOrDefault(place - 1) ?? suffix
            : suffix.Remove(0, Math.Min(1, suffix.Length));

    private static Reading[] Readings(Variable traces)
    {
        Limits.CheckChannel(1, traces.Axis(1), traces.Axis(2), traces.Axis(3));
        Limits.Check($"The size of '{traces.Name}'", traces.Length, Limits.MaxChannelValues);
        var shape = new LinkShape((int)traces.Axis(1), (int)traces.Axis(2), (int)traces.Axis(3));
        return [.. traces.Read([0, 3, 1, 2]).Chunk(shape.Length).Select(values => Reading.OfResponse(values, shape))];
    }

    private static Variable? Small(IEnumerable<Variable> variables, string name) =>
        variables.FirstOrDefault(variable => variable.Name == name && variable.Length <= ReceiverSet.MaxReceivers);
}
