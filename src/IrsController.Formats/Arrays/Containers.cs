using System.Numerics;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

/// <summary>Turns the items of a cell, a struct array or a JSON list into variables.</summary>
internal static class Containers
{
    /// <summary>The most items that are followed in one file.</summary>
    public const int MaxItems = 250_000;

    private const int MaxDepth = 16;
    private const int MaxPathLength = 256;

    /// <summary>Every item repeats its container's path, so that is bounded too.</summary>
    public static bool IsTooDeep(string path, int depth) => depth >= MaxDepth || path.Length > MaxPathLength;

    public static Variable TooLarge(string name) =>
        Variable.Unusable(
            name,
            [],
            $"is past the limit of {MaxItems} items, {MaxDepth} deep. Save it as one numeric array."
        );

    /// <summary>What every item has in one shape becomes one variable, whose first axis is the item.</summary>
    /// <param name="items">Each item's path, such as ch(2), and its variables, whose names begin with that.</param>
    public static Variable[] Stack(string name, IReadOnlyList<(string Path, Variable[] Variables)> items) =>
        [
            .. items
                .SelectMany(
                    item => item.Variables,
                    (item, variable) => (variable, field: variable.Name[item.Path.Length..])
                )
                .GroupBy(entry => entry.field, entry => entry.variable)
                .SelectMany(field => Merge(name + field.Key, [.. field], items.Count)),
        ];

    private static Variable[] Merge(string name, Variable[] parts, int itemCount)
    {
        var first = parts[0];
        if (itemCount == 1)
        {
            return first.Name == name
                ? parts
                : [first with { Name = name, Items = first.Items.Count > 1 ? first.Items : parts }];
        }

        if (parts.Length == itemCount && parts.All(part => part is { Kind: VariableKind.Text, Length: 1 }))
        {
            return [Variable.Text(name, [itemCount], false, () => [.. parts.Select(part => part.Texts()[0])])];
        }

        // An empty item among numbers is how MATLAB leaves a reading that failed.
        var scalars = parts.All(part => part.Length <= 1);
        if (
            parts.Length == itemCount
            && parts.All(part => part.Kind == VariableKind.Numbers && (scalars || part.Is(first.Shape)))
        )
        {
            long[] shape = [itemCount, .. first.Length == 0 && scalars ? [] : first.Shape];
            return [new Variable(name, shape, false, () => Concatenate(parts)) { Items = parts }];
        }

        var reason = $"has items of different kinds or sizes. Name one, such as {UserText.Quote(first.Name)}.";
        return parts.Length == itemCount
            ? [Variable.Unusable(name, [itemCount], reason) with { Items = parts }]
            : parts;
    }

    private static Complex[] Concatenate(Variable[] parts) =>
        [.. parts.SelectMany(part => part.Length == 0 ? [double.NaN] : part.Numbers())];
}
