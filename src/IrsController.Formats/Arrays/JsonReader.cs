using System.Numerics;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Arrays;

/// <summary>
/// An object of variables, each {"re": ..., "im": ...} nested by rows, or just the nested values. Other objects are
/// followed as structs are.
/// </summary>
internal sealed class JsonReader
{
    private int itemsLeft = Containers.MaxItems;

    public static Variable[] Read(JsonElement root) =>
        root.ValueKind == JsonValueKind.Object
            ? new JsonReader().Members(root, "", 0)
            : new JsonReader().Describe(root, "values", 0);

    private Variable[] Members(JsonElement value, string prefix, int depth) =>
        [
            .. value
                .EnumerateObject()
                .Where(member => depth > 0 || member.Value.ValueKind != JsonValueKind.Null)
                .Take(depth == 0 ? Variable.MaxPerFile + 1 : Containers.MaxItems)
                .SelectMany(member => Describe(member.Value, prefix + member.Name.Trim(), depth)),
        ];

    private Variable[] Describe(JsonElement value, string name, int depth)
    {
        if (RealPart(value) is { } real)
        {
            return [DescribeParts(value, real, name)];
        }

        var leaf = FirstLeaf(value);
        if (leaf.ValueKind != JsonValueKind.Object || (RealPart(leaf) is { } part && ShapeOf(part) is []))
        {
            var shape = ShapeOf(value);
            var variable = new Variable(name, shape, false, () => Flatten(value, shape, name, Number))
            {
                Kind = leaf.ValueKind == JsonValueKind.String ? VariableKind.Text : VariableKind.Numbers,
                LoadTexts = () => Flatten(value, shape, name, (item, _) => item.ToString()),
            };
            return [variable];
        }

        var count = value.ValueKind == JsonValueKind.Object ? value.GetPropertyCount() : value.GetArrayLength();
        if (Containers.IsTooDeep(name, depth) || count > itemsLeft)
        {
            return [Containers.TooLarge(name)];
        }

        itemsLeft -= count;
        return value.ValueKind == JsonValueKind.Object
            ? Members(value, name + ".", depth + 1)
            : Containers.Stack(name, [.. value.EnumerateArray().Select(Item)]);

        (string, Variable[]) Item(JsonElement item, int i) =>
            ($"{name}[{i}]", Describe(item, $"{name}[{i}]", depth + 1));
    }

    private static Variable DescribeParts(JsonElement value, JsonElement real, string name)
    {
        var shape = ShapeOf(real);
        return new(name, shape, false, () =>
        {
            var imaginary = ImaginaryPart(value, name);
            var values = Flatten(real, shape, name, Number);
            var parts = imaginary is null
                ? []
                : Flatten(imaginary.Value, shape, name, (item, _) => Number(item, name).Real);
            for (var i = 0; i < parts.Length; i++)
            {
                values[i] = new(values[i].Real, parts[i]);
            }

            return values;
        });
    }

    private static JsonElement? RealPart(JsonElement value) => value.Find("re") ?? value.Find("real");

    private static JsonElement? ImaginaryPart(JsonElement value, string name)
    {
        // A misspelt "im" must not pass for a real array.
        var imaginary = value.Find("im") ?? value.Find("imag");
        return value.GetPropertyCount() == (imaginary is null ? 1 : 2)
            ? imaginary
            : throw new InputException($"{UserText.Quote(name)} must have the keys \"re\" and \"im\", and no others.");
    }

    private static Complex Number(JsonElement value, string name) =>
        value.ValueKind switch
        {
            JsonValueKind.Number when value.TryGetDouble(out var number) && double.IsFinite(number) => number,
            JsonValueKind.True => 1,
            JsonValueKind.False => 0,
            JsonValueKind.Null => double.NaN,
            JsonValueKind.Object when RealPart(value) is { } real => new(
                Number(real, name).Real,
                ImaginaryPart(value, name) is { } imaginary ? Number(imaginary, name).Real : 0
            ),
            JsonValueKind.String when ComplexText.TryParse(value.GetString()!, out var number) => number,
            _ => throw new InputException(
                $"{UserText.Quote(name)} holds {UserText.Quote(value.GetRawText())}, which is not a finite number. "
                    + "Correct it."
            ),
        };

    private static JsonElement FirstLeaf(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array && value.GetArrayLength() > 0 ? FirstLeaf(value[0]) : value;

    private static long[] ShapeOf(JsonElement value) =>
        value.ValueKind != JsonValueKind.Array
            ? []
            : [value.GetArrayLength(), .. value.GetArrayLength() == 0 ? [] : ShapeOf(value[0])];

    private static T[] Flatten<T>(JsonElement root, long[] shape, string name, Func<JsonElement, string, T> convert)
    {
        var values = new List<T>();
        Visit(root, 0);
        return [.. values];

        void Visit(JsonElement value, int axis)
        {
            var length = value.ValueKind == JsonValueKind.Array ? value.GetArrayLength() : -1;
            if (length != (axis < shape.Length ? shape[axis] : -1))
            {
                throw new InputException(
                    $"{UserText.Quote(name)} has rows of different lengths. Make every row alike."
                );
            }

            if (axis == shape.Length)
            {
                values.Add(convert(value, name));
                return;
            }

            foreach (var item in value.EnumerateArray())
            {
                Visit(item, axis + 1);
            }
        }
    }
}
