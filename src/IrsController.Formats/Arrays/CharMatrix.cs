using System.Numerics;
using System.Text;

namespace IrsController.Formats.Arrays;

/// <summary>MATLAB's text: a matrix of character codes, one text to a row, padded with spaces.</summary>
internal static class CharMatrix
{
    /// <param name="codes">The character codes: UTF-16, or in Octave's files UTF-8.</param>
    public static Variable AsText(Variable codes, bool isUtf8 = false)
    {
        if (codes.Length == 0)
        {
            return Variable.Text(codes.Name, [1], false, () => [""]);
        }

        // SciPy saves an array of texts with the letters on one more axis, the last.
        return Variable.Text(codes.Name, codes.Shape.Length > 1 ? codes.Shape[..^1] : [1], false, () =>
            [
                .. codes
                    .Numbers()
                    .Chunk((int)codes.Shape.LastOrDefault(1))
                    .Select(row => Decode(row, isUtf8).TrimEnd(' ', '\0')),
            ]
        );
    }

    private static string Decode(Complex[] codes, bool isUtf8) =>
        isUtf8
            ? Encoding.UTF8.GetString(Array.ConvertAll(codes, code => (byte)(int)code.Real))
            : new(Array.ConvertAll(codes, code => (char)(int)code.Real));
}
