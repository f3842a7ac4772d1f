using System.Numerics;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.IO.Text;

namespace IrsController.Sounders.Formats;

/// <summary>An object of variables, each {"re": ..., "im": ...} nested by rows, or just the nested real values.</summary>
internal static class JsonReader
{
    public static IEnumerable<Variable> Read(JsonElement root) =>
        root.EnumerateObject()
            .Where(member => member.Value.ValueKind != JsonValueKind.Null)
            .Select(member =>
            {
                var name = member.Name.Trim();
                var (real, imaginary) = (
                    member.Value.Find("re") ?? member.Value.Find("real"),
                    member.Value.Find("im") ?? member.Value.Find("imag")
                );
                if (
                    member.Value.ValueKind == JsonValueKind.Object
                    && (real is null || member.Value.GetPropertyCount() != (imaginary is null ? 1 : 2))
                )
                {
                    // A misspelt "im" must not pass for a real array.
                    return new Variable(name, real is null ? [] : ShapeOf(real.Value), false, () =>
                        throw new InputException($"'{name}' must have the keys \"re\" and \"im\", and no others.")
                    );
                }

                var shape = ShapeOf(real ?? member.Value);
                return new Variable(name, shape, false, () =>
                {
                    var parts = Flatten(real ?? member.Value, shape, name);
                    return imaginary is null
                        ? [.. parts.Select(part => new Complex(part, 0))]
                        : [.. parts.Zip(Flatten(imaginary.Value, shape, name), (re, im) => new Complex(re, im))];
                });
            });

    private static long[] ShapeOf(JsonElement value) =>
        value.ValueKind != JsonValueKind.Array
            ? []
            : [value.GetArrayLength(), .. value.GetArrayLength() == 0 ? [] : ShapeOf(value[0])];

    private static List<double> Flatten(JsonElement root, long[] shape, string name)
    {
        var values = new List<double>();
        Visit(root, 0);
        return values;

        void Visit(JsonElement value, int axis)
        {
            if (axis == shape.Length)
            {
                values.Add(
                    value.AsNumber()
                        ?? throw new InputException(
                            $"'{name}' holds {UserText.Quote(value.GetRawText())}, which is not a finite number. Correct it."
                        )
                );
                return;
            }

            if (value.ValueKind != JsonValueKind.Array || value.GetArrayLength() != shape[axis])
            {
                throw new InputException(
                    $"'{name}' has rows of different lengths. Make every row of \"re\" and \"im\" alike."
                );
            }

            foreach (var item in value.EnumerateArray())
            {
                Visit(item, axis + 1);
            }
        }
    }
}
