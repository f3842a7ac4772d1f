using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

internal sealed record CalibrationFile(string Path, string Text)
{
    public static string List(IEnumerable<CalibrationFile> files) =>
        UserText.Printable(string.Join(", ", files.Select(file => System.IO.Path.GetFileName(file.Path))), 400);
}

/// <summary>
/// Finds the files that a user means: one table; a list in the order of the states; a folder or a wildcard; or one
/// numbered Touchstone file for all its siblings.
/// </summary>
public static partial class CalibrationFiles
{
    private const int MaxFileBytes = 16 << 20;
    private const int MaxTotalBytes = 64 << 20;
    private const int MaxFiles = 1 << Limits.MaxPhaseBits;

    /// <summary>By its name alone, a table or a Touchstone file.</summary>
    public static bool HasExtension(string path) => Touchstone.HasExtension(path) || IsTable(path);

    internal static CalibrationFile[] Read(string name)
    {
        var paths = Find(name);
        if (paths.Length > MaxFiles)
        {
            throw new InputException($"{name}: is {paths.Length} files; the limit is {MaxFiles}, one for each state.");
        }

        var bytesEach = Math.Min(MaxFileBytes, Math.Max(1 << 20, MaxTotalBytes / paths.Length));
        return Array.ConvertAll(paths, path => new CalibrationFile(path, InputFile.ReadText(path, bytesEach)));
    }

    /// <summary>Puts state2 before state10, and 2.5V before 10V.</summary>
    public static string[] InNumberOrder(IEnumerable<string> paths) =>
        [
            .. paths.OrderBy(
                path => Number().Replace(path, number => $"{double.Parse(number.Value):000000000000.000000}"),
                StringComparer.OrdinalIgnoreCase
            ),
        ];

    private static bool IsTable(string path) => Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".tsv";

    private static string[] Find(string name)
    {
        if (File.Exists(name))
        {
            return Touchstone.HasExtension(name) ? WithSiblings(name) : [name];
        }

        if (Directory.Exists(name))
        {
            var all = List(name, "*");
            var touchstones = Array.FindAll(all, Touchstone.HasExtension);
            var tables = Array.FindAll(all, IsTable);
            return OrRefuse(touchstones.Length > 0 ? touchstones : tables, "holds no Touchstone or CSV file");
        }

        if (
            name.Split([',', ';'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            is [var first, _, ..] list
        )
        {
            return [first, .. list.Skip(1).Select(path => Beside(first, path))];
        }

        return Path.GetFileName(name).AsSpan().ContainsAny('*', '?')
            ? OrRefuse(List(Path.GetDirectoryName(name)!, Path.GetFileName(name)), "matches no file")
            : [name];

        string[] OrRefuse(string[] paths, string cause) =>
            paths.Length > 0 ? paths : throw new InputException($"{name}: {cause}. Check the path.");
    }

    /// <summary>Settings anchor only the start of a list at their folder, so the rest follow the first.</summary>
    private static string Beside(string first, string path)
    {
        var folder = Path.GetDirectoryName(first) ?? "";
        var above = Path.Combine([folder, .. path.Split('/', '\\').Skip(1).Select(_ => "..")]);
        string[] places = Path.IsPathRooted(first) ? [above, folder, ""] : ["", folder];
        return places.Select(place => Path.Combine(place, path)).FirstOrDefault(File.Exists) ?? path;
    }

    /// <summary>The files whose names differ in one number, if exactly one such number counts up from 0 or 1.</summary>
    private static string[] WithSiblings(string path)
    {
        var stem = Path.GetFileNameWithoutExtension(path);
        var neighbours = List(Path.GetDirectoryName(path)!, $"*{Path.GetExtension(path)}");
        var families = Digits()
            .Matches(stem)
            .Select(number =>
            {
                var before = Regex.Escape(stem[..number.Index]);
                var after = Regex.Escape(stem[(number.Index + number.Length)..]);
                var numbers = neighbours.Select(file =>
                    Regex.Match(Path.GetFileNameWithoutExtension(file), $"^{before}([0-9]+){after}$").Groups[1]
                );
                return neighbours.Zip(numbers).Where(sibling => sibling.Second.Success).ToArray();
            })
            .Where(family => family.Length > 1 && CountsUp([.. family.Select(sibling => sibling.Second.Value)]))
            .ToArray();
        return families is [var only] ? [.. only.Select(sibling => sibling.First)] : [path];
    }

    private static bool CountsUp(string[] numbers)
    {
        var counted = numbers.Select(number => number.TrimStart('0').PadLeft(1, '0')).ToArray();
        Func<int, string>[] spellings = [i => $"{i}", i => $"{i + 1}", i => $"{i:b}"];
        return spellings.Any(spell => counted.SequenceEqual(Enumerable.Range(0, numbers.Length).Select(spell)));
    }

    private static string[] List(string folder, string pattern)
    {
        try
        {
            var options = new EnumerationOptions
            {
                MatchCasing = MatchCasing.CaseInsensitive,
                IgnoreInaccessible = false,
            };
            var files = Directory.EnumerateFiles(folder.Length == 0 ? "." : folder, pattern, options);
            return InNumberOrder(files.Select(file => Path.Combine(folder, Path.GetFileName(file))));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{folder}: the folder cannot be listed. Check the path and its rights.", error);
        }
    }

    [GeneratedRegex(@"[0-9]+(\.[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
