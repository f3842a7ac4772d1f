using System.Numerics;

namespace IrsController.Sounders.Formats;

/// <summary>MATLAB's text: a matrix of character codes, one text to a row, padded with spaces.</summary>
internal static class CharMatrix
{
    /// <param name="codes">A column-major variable of UTF-16 codes.</param>
    public static Variable AsText(Variable codes)
    {
        if (codes.Length == 0)
        {
            return Variable.Text(codes.Name, [1], false, () => [""]);
        }

        // SciPy saves an array of texts with the letters on one more axis, the last.
        return Variable.Text(codes.Name, codes.Shape.Length > 1 ? codes.Shape[..^1] : [1], false, () =>
            [.. codes.Numbers().Chunk((int)codes.Shape.LastOrDefault(1)).Select(Row)]
        );
    }

    private static string Row(Complex[] codes) =>
        new string(Array.ConvertAll(codes, code => (char)(int)code.Real)).TrimEnd(' ', '\0');
}
