using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Arrays;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

/// <summary>The whole responses that "pattern sweep --traces" saves: rows x Nr x Nt x K.</summary>
internal static class TraceVariable
{
    public static bool Is(Variable variable, int rows) =>
        variable is { LeafName: "responses", Kind: VariableKind.Numbers, Shape.Length: >= 2 and <= 4 }
        && variable.Shape[0] == rows
        && variable.Length > rows
        && (variable.Shape.Length != 2 || variable.Shape[1] <= Limits.MaxAntennas);

    /// <summary>Adds a column of gains for each receiver.</summary>
    public static Table AddTo(Table table, Variable traces, IReadOnlyList<Variable> variables)
    {
        Limits.CheckChannel(1, traces.Axis(1), traces.Axis(2), traces.Axis(3));
        Limits.Check($"The size of '{traces.Name}'", traces.Length, Limits.MaxChannelValues);
        var shape = new LinkShape((int)traces.Axis(1), (int)traces.Axis(2), (int)traces.Axis(3));
        var values = traces.Read([0, 3, 1, 2]);
        var antennas = Small(ChannelWriter.AntennasName)?.Reals() ?? [];
        var texts = Small(ChannelWriter.NamesName)?.Texts() ?? [];
        Receiver[] named = [.. texts.Zip(antennas, (name, count) => new Receiver(name, (int)count))];
        var receivers = named.Length < 2 ? null : new ReceiverSet(named, "the file");
        string[] names = receivers is null ? ["gain_db"] : [.. named.Select(part => $"gain_db:{part.Name}")];
        var header = new TableHeader([.. table.Header.Names, .. names]);
        return new Table(header, [.. table.Rows.Select(WithResponses)]);

        Variable? Small(string name) =>
            variables.FirstOrDefault(variable => variable.Name == name && variable.Length <= ReceiverSet.MaxReceivers);

        TableRow WithResponses(TableRow row, int index)
        {
            var whole = Reading.OfResponse(values[(index * shape.Length)..((index + 1) * shape.Length)], shape);
            Reading[] parts = [.. (receivers?.Part(whole) ?? whole).Parts().Select(part => part.Reading)];
            return new TableRow(row.Where, header, [.. row.Cells, .. parts.Select(part => $"{part.LevelDb}")])
            {
                Responses = parts.Index().ToDictionary(part => row.Cells.Length + part.Index, part => part.Item),
            };
        }
    }
}
