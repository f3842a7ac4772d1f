namespace IrsController.Formats.Arrays;

/// <summary>The words that the readers of MATLAB's and Octave's files share.</summary>
internal static class MatlabAdvice
{
    public const string Sparse = "is a sparse array, which is not read. Save full(x) instead.";

    public const string Object =
        "is an object, such as a table or a string, which is not read. "
        + "Save it as numbers, as cellstr(x) or as table2struct(x).";

    /// <summary>An item as MATLAB addresses it: G{2}, ch(2), or just ch for a single struct.</summary>
    public static string ItemPath(string name, int number, long count, bool isCell) =>
        isCell ? $"{name}{{{number}}}"
        : count == 1 ? name
        : $"{name}({number})";
}
