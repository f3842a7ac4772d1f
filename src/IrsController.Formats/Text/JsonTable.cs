using System.Text.Json;
using IrsController.Beamforming;

namespace IrsController.Formats.Text;

/// <summary>
/// A table in JSON: a list of rows, an object of columns, rows under their names, or one row per line.
/// </summary>
internal static class JsonTable
{
    /// <summary>Stated once beside the rows, these hold for each.</summary>
    private static readonly string[] Constants = ["phasebits", "elements", "columns", "formatversion"];

    /// <summary>Null for text that is not JSON, such as a list of states on each line.</summary>
    /// <param name="isKnown">Whether a name is that of a column of patterns.</param>
    public static Table? TryParse(string text, string source, Func<string, bool> isKnown)
    {
        if (text.AsSpan().TrimStart() is not (['{' or '[', ..] or ['/', '/' or '*', ..]))
        {
            return null;
        }

        if (LenientJson.TryParsePrinted(text) is { } root)
        {
            return FromRoot(root, source, isKnown);
        }

        var lines = text.Split('\n').Index().Where(line => !string.IsNullOrWhiteSpace(line.Item)).ToArray();
        if (LenientJson.TryParsePrinted(lines[0].Item) is { ValueKind: not JsonValueKind.Null })
        {
            var rows = lines.Select(line => LenientJson.TryParsePrinted(line.Item)).ToArray();
            var spoilt = Array.IndexOf(rows, null);
            if (spoilt < 0)
            {
                return FromRows([.. rows.Select(row => row!.Value)], source, []);
            }

            if (text.AsSpan().TrimStart()[0] == '{')
            {
                LenientJson.Parse(lines[spoilt].Item, source, lines[spoilt].Index + 1);
            }
        }

        return text.AsSpan().TrimStart()[0] == '[' && !text.AsSpan().ContainsAny('{', '"')
            ? null
            : FromRoot(LenientJson.Parse(text, source), source, isKnown);
    }

    private static Table FromRoot(JsonElement root, string source, Func<string, bool> isKnown)
    {
        if (root.ValueKind != JsonValueKind.Object)
        {
            return FromRows(IsListOfRows(root) ? [.. root.EnumerateArray()] : [root], source, []);
        }

        FormatVersion.Require(root.Find("version")?.AsNumber(), 1, source);
        if (root.Find("columns") is { ValueKind: JsonValueKind.Array } names && root.Find("data") is { } data)
        {
            var header = new TableHeader([.. Items(names).Select(Text)]);
            return Filled(
                Table.FromCells(source, header, Items(data).Select(row => Items(row).Select(Text).ToArray())),
                source
            );
        }

        var all = root.EnumerateObject().ToArray();
        var constants = all.Where(member => IsConstant(member) && member.Name != "version").Select(Cell).ToArray();
        var members = Array.FindAll(all, member => !IsConstant(member));
        var known = Array.FindAll(members, member => isKnown(member.Name));
        return known.Length > 0
            ? FromKnownMember(known, members, source, constants)
            : FromUnknownMembers(members, source, constants, isKnown);
    }

    /// <summary>A member such as "patterns" holds one pattern, all the rows, or a column beside others.</summary>
    private static Table FromKnownMember(JsonProperty[] known, JsonProperty[] members, string source, Field[] constants)
    {
        var patterns = known[0].Value;
        var count = Items(patterns).Length;
        var alike = Array.FindAll(members, member => IsNested(member.Value) && Items(member.Value).Length == count);
        if (!IsNested(patterns) || (alike.Length == 1 && !IsListOfRows(patterns)))
        {
            Field[] record = [.. known.Select(Cell), .. constants];
            return FromRecords([record], source);
        }

        return alike.Length == 1 || HoldsObjects(patterns)
            ? FromMember(patterns, source, constants)
            : FromColumns(alike, source, constants);
    }

    /// <summary>The rows are in the one list, or the members are columns, or each is a row under its name.</summary>
    private static Table FromUnknownMembers(
        JsonProperty[] members,
        string source,
        Field[] constants,
        Func<string, bool> isKnown
    )
    {
        var nested = Array.FindAll(members, member => IsNested(member.Value));
        var lists = Array.FindAll(nested, member => member.Value.ValueKind == JsonValueKind.Array);
        var ofObjects = Array.FindAll(lists, list => HoldsObjects(list.Value));
        if (ofObjects.Length > 1)
        {
            var names = string.Join(", ", ofObjects.Select(list => UserText.Quote(list.Name)));
            throw new InputException($"{source}: holds several lists, {names}. Save one to a file.");
        }

        if ((ofObjects.Length == 1 ? ofObjects : nested) is [var only] && IsListOfRows(only.Value))
        {
            var isWrapper =
                only.Value.ValueKind == JsonValueKind.Object
                && only.Value.EnumerateObject().Any(member => isKnown(member.Name));
            return isWrapper ? FromRoot(only.Value, source, isKnown) : FromMember(only.Value, source, constants);
        }

        return nested.Length > 1 && lists.Any(list => IsColumn(list.Value))
            ? FromColumns(nested, source, constants)
            : FromNamedRows(members, source, constants);
    }

    private static Table FromMember(JsonElement rows, string source, Field[] constants) =>
        rows.ValueKind == JsonValueKind.Object
            ? FromNamedRows([.. rows.EnumerateObject()], source, constants)
            : FromRows(Items(rows), source, constants);

    private static Table FromRows(JsonElement[] rows, string source, Field[] constants)
    {
        var areLists = rows.All(row => row.ValueKind == JsonValueKind.Array);
        if (areLists && rows.Any(row => Items(row).Any(item => item.ValueKind != JsonValueKind.Array) && IsColumn(row)))
        {
            // Each holds more than states, so it is a row of cells.
            var cells = Array.ConvertAll(rows, row => Array.ConvertAll(Items(row), Text));
            return Table.FromCells(source, TableHeader.Numbered(cells.Max(row => row.Length)), cells);
        }

        return FromRecords([.. rows.Select(row => (Field[])[.. Fields(row), .. constants])], source);
    }

    private static Table FromNamedRows(JsonProperty[] members, string source, Field[] constants) =>
        members.Length > 0 && members.All(member => member.Value.ValueKind == JsonValueKind.Number)
            ? Table.FromCells(
                source,
                TableHeader.Numbered(2),
                members.Select(member => new[] { member.Name, Text(member.Value) })
            )
            : FromRecords(
                [
                    .. members.Select(member =>
                        (Field[])[new("name", member.Name), .. Fields(member.Value), .. constants]
                    ),
                ],
                source
            );

    private static Table FromColumns(JsonProperty[] members, string source, Field[] constants)
    {
        var columns = Array.ConvertAll(members, member => Items(member.Value));
        var count = columns.Max(column => column.Length);
        var whole = Enumerable.Range(0, members.Length).Where(column => columns[column].Length == count).ToArray();
        var rows = Enumerable
            .Range(0, count)
            .Select(row =>
                (Field[])
                    [
                        .. whole.Select(column => new Field(members[column].Name, Text(columns[column][row]))),
                        .. constants,
                    ]
            );
        return FromRecords([.. rows], source);
    }

    private static Table FromRecords(Field[][] records, string source)
    {
        string[] names = [.. records.SelectMany(record => record.Select(field => field.Name)).Distinct()];
        Limits.Check(
            $"{source}: the number of rows times keys",
            Math.Max(1, (long)names.Length * records.Length),
            Limits.MaxChannelValues
        );
        var rows = records.Select(record =>
        {
            var cells = record.ToLookup(field => field.Name, field => field.Text);
            return Array.ConvertAll(names, name => cells[name].LastOrDefault() ?? "");
        });
        return Filled(Table.FromCells(source, new TableHeader(names), rows), source);
    }

    private static Table Filled(Table table, string source) =>
        table.Rows.Count > 0
            ? table
            : throw new InputException($"{source}: is valid JSON, but holds no patterns. Add a list of them.");

    private static IEnumerable<Field> Fields(JsonElement row) =>
        row.ValueKind == JsonValueKind.Object ? row.EnumerateObject().Select(Cell) : [new Field("pattern", Text(row))];

    private static Field Cell(JsonProperty member) => new(member.Name, Text(member.Value));

    private static string Text(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Null => "",
            JsonValueKind.Array => $"[{PatternText.FromJson(value)}]",
            _ => PatternText.FromJson(value),
        };

    private static JsonElement[] Items(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Array => [.. value.EnumerateArray()],
            JsonValueKind.Object => [.. value.EnumerateObject().Select(member => member.Value)],
            _ => [],
        };

    private static bool IsNested(JsonElement value) => value.ValueKind is JsonValueKind.Array or JsonValueKind.Object;

    private static bool HoldsObjects(JsonElement value) => Items(value) is [{ ValueKind: JsonValueKind.Object }, ..];

    private static bool IsConstant(JsonProperty member) =>
        !IsNested(member.Value) && (member.Name == "version" || Constants.Contains(UserText.Fold(member.Name)));

    /// <summary>A plain list of numbers is one pattern.</summary>
    private static bool IsListOfRows(JsonElement value) =>
        Items(value) is var items
        && (
            items.Length == 0
            || items.Any(item =>
                IsNested(item) || item is { ValueKind: JsonValueKind.String } && item.ToString().Length > 1
            )
        );

    /// <summary>It holds something other than states.</summary>
    private static bool IsColumn(JsonElement list) =>
        Items(list)
            .Any(item =>
                item.ValueKind is not (JsonValueKind.Array or JsonValueKind.True or JsonValueKind.False)
                && !(item.AsNumber() is { } number && double.IsInteger(number) && number is >= -1 and <= byte.MaxValue)
            );

    private readonly record struct Field(string Name, string Text);
}
