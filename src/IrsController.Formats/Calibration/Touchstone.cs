using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

/// <summary>One S-parameter over frequency, from a Touchstone file of version 1 or 2.</summary>
public sealed partial class Touchstone
{
    private const int MaxPorts = 99;

    /// <summary>Cables have 50 or 75 ohms. A plane wave has so little only beyond 78 degrees of incidence.</summary>
    private const double HighestCableOhms = 75;

    private readonly string path;
    private readonly Dictionary<string, string> keywords = [];
    private readonly List<(double Value, int Line)> numbers = [];
    private readonly bool isFloquet;
    private readonly bool isAtOwnImpedance;
    private string[]? options;

    private Touchstone(CalibrationFile file)
    {
        path = file.Path;
        isFloquet = FloquetComment().IsMatch(file.Text);
        isAtOwnImpedance = NotRenormalised().IsMatch(file.Text);
        var section = "";
        foreach (var (index, text) in file.Text.Split('\n').Index())
        {
            var line = text.Split('!')[0].Trim();
            if (line.StartsWith('#'))
            {
                options ??= Words(line[1..].ToUpperInvariant());
            }
            else if (line.StartsWith('[') && line.Split(']', 2) is [var keyword, var value])
            {
                section = UserText.Fold(keyword);
                keywords[section] = value.Trim();
            }
            else if (section == "reference")
            {
                keywords[section] += $" {line}";
            }
            else if (section is "" or "networkdata")
            {
                numbers.AddRange(Words(line).Select(word => (Parse(word, index + 1), index + 1)));
            }
        }
    }

    private string[] Options => options ?? [];

    private int Ports =>
        int.TryParse(
            keywords.GetValueOrDefault("numberofports") ?? Extension().Match(path).Groups[1].Value,
            out var ports
        ) && ports is >= 1 and <= MaxPorts
            ? ports
            : throw Refuse(
                $"does not say how many ports it has, from 1 to {MaxPorts}. End its name with .s1p, .s2p and so on."
            );

    private string Reference
    {
        get
        {
            var stated = Words(keywords.GetValueOrDefault("reference") ?? "").FirstOrDefault();
            var ohms = stated ?? Options.SkipWhile(word => word != "R").ElementAtOrDefault(1) ?? "50";
            return Numbers.TryParse(ohms, out var value) ? $"{value:G6}" : UserText.Printable(ohms, 40);
        }
    }

    private double? ReferenceOhms => Numbers.TryParse(Reference, out var ohms) ? ohms : null;

    /// <summary>Lower and Upper store one triangle of a symmetric matrix.</summary>
    private string MatrixFormat => keywords.GetValueOrDefault("matrixformat", "full").ToLowerInvariant();

    public static bool HasExtension(string path) => Extension().IsMatch(path);

    internal static bool Is(CalibrationFile file) => HasExtension(file.Path) || Start().IsMatch(file.Text);

    /// <param name="files">One for each state, in order.</param>
    internal static (StateCurve[] Curves, string Origin) Read(
        CalibrationFile[] files,
        CalibrationChoices choices,
        List<string> warnings
    )
    {
        var trace = choices.Trace;
        var ports = TracePorts().Match(trace ?? "S11");
        var row = int.Parse(ports.Groups["row"].Value);
        var column = int.Parse(ports.Groups["column"].Value);
        var curves = new List<StateCurve>();
        Touchstone? first = null;
        foreach (var touchstone in files.Select(file => new Touchstone(file)))
        {
            first ??= touchstone;
            var curve = touchstone.Curve(row - 1, column - 1);
            curves.Add(choices.Ohms is { } ohms ? touchstone.ReferredTo(ohms, curve) : curve);
            if (touchstone.Reference != first.Reference)
            {
                throw touchstone.Refuse(
                    $"is referred to {touchstone.Reference} ohms, but {first.path} to {first.Reference}. "
                        + "Save every state alike."
                );
            }
        }

        if (
            choices.Ohms is null
            && first is { isFloquet: true, isAtOwnImpedance: false, ReferenceOhms: <= HighestCableOhms }
        )
        {
            warnings.Add(
                $"{first.path} is of a Floquet port, which has about 377 ohms, but is referred to "
                    + $"{first.Reference} ohms. If the export renormalised it, its phases are not those of the "
                    + "reflected wave. Export it without renormalising, or, for one port, end the name with "
                    + ":376.73ohm to convert it."
            );
        }

        var reference =
            choices.Ohms is { } wanted ? $"converted from {first!.Reference} to {wanted} ohms"
            : first!.isAtOwnImpedance ? "referred to its ports' own impedances"
            : $"referred to {first.Reference} ohms";
        var others = trace is null && first.Ports > 1 ? " (for another trace, end the name with :S21 or the like)" : "";
        return (
            [.. curves],
            $"{trace?.ToUpperInvariant() ?? "S11"} of the Touchstone file(s) "
                + $"{CalibrationFile.List(files)}{others}, {reference}"
        );
    }

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private StateCurve Curve(int row, int column)
    {
        RequireKnownOptions();
        var ports = Ports;
        if (Math.Min(row, column) < 0 || Math.Max(row, column) >= ports)
        {
            throw Refuse($"has {ports} port(s), so it has no S{row + 1},{column + 1}. Choose another trace.");
        }

        var perPoint = 1 + 2 * (MatrixFormat is "lower" or "upper" ? ports * (ports + 1) / 2 : ports * ports);
        var offset = 1 + 2 * PairIndex(row, column, ports);
        var unitHz = Options.Select(FrequencyUnits.Hz).FirstOrDefault(hz => hz is not null) ?? 1e9;
        var points = new List<ReflectionPoint>();
        for (var start = 0; start < numbers.Count; start += perPoint)
        {
            var where = $"{path}, line {numbers[start].Line}";
            var rises = start == 0 || numbers[start].Value > numbers[start - perPoint].Value;
            var onItsLine = numbers.Skip(start).TakeWhile(number => number.Line == numbers[start].Line).Take(6);
            if (!rises && ports == 2 && onItsLine.Count() == 5)
            {
                // Noise parameters, five to a line, follow unannounced from a frequency that has stopped rising.
                break;
            }

            var end = start + perPoint;
            if (end > numbers.Count || (end < numbers.Count && numbers[end].Line == numbers[end - 1].Line))
            {
                throw new InputException(
                    $"{where}: a point of {ports} port(s) has {perPoint} numbers, and this one has not. "
                        + "Check that the file is whole, and that its name ends with its number of ports."
                );
            }

            var hz = rises
                ? numbers[start].Value * unitHz
                : throw new InputException($"{where}: the frequency does not rise. Save one scan in each file.");
            points.Add(Point(hz, numbers[start + offset].Value, numbers[start + offset + 1].Value, where));
        }

        return points.Count > 0 ? new(path, points) : throw Refuse("holds no data. Save the analyser's trace to it.");
    }

    /// <summary>With more ports, each trace would depend on all the others.</summary>
    private StateCurve ReferredTo(double ohms, StateCurve curve)
    {
        if (Ports > 1 || isAtOwnImpedance || ReferenceOhms is not (> 0 and var statedOhms))
        {
            throw Refuse(
                $"cannot be converted to {ohms} ohms, which takes one port with one real reference impedance. "
                    + "Export it at its port's own impedance, and remove the ending."
            );
        }

        var step = (ohms - statedOhms) / (ohms + statedOhms);
        return curve with { Points = [.. curve.Points.Select(Convert)] };

        ReflectionPoint Convert(ReflectionPoint point)
        {
            var value = Complex.FromPolarCoordinates(Decibels.ToAmplitude(point.Db), point.Radians);
            return ReflectionPoint.Of(point.Hz, (value - step) / (1 - step * value), path);
        }
    }

    private void RequireKnownOptions()
    {
        var kind = Options.FirstOrDefault(word => word is "Y" or "Z" or "G" or "H");
        if (kind is not null || keywords.ContainsKey("mixedmodeorder"))
        {
            throw Refuse(
                $"holds {kind ?? "mixed-mode "}{(kind is null ? "" : "-")}parameters. Export plain S-parameters."
            );
        }

        // A misspelt DB or MHz must not fall back on the default.
        var unknown = Options.FirstOrDefault(word =>
            char.IsLetter(word[0])
            && FrequencyUnits.Hz(word) is null
            && word is not ("S" or "DB" or "MA" or "RI" or "R" or "R50")
        );
        if (unknown is not null)
        {
            throw Refuse(
                $"has {UserText.Quote(unknown)} in its option line. Write it as # GHz S MA R 50, or with DB or RI."
            );
        }
    }

    private int PairIndex(int row, int column, int ports)
    {
        var low = Math.Min(row, column);
        var high = Math.Max(row, column);
        return MatrixFormat switch
        {
            "lower" => high * (high + 1) / 2 + low,
            "upper" => low * ports - low * (low + 1) / 2 + high,

            // Two ports alone go by columns: S11, S21, S12, S22.
            _ when ports == 2 && keywords.GetValueOrDefault("twoportdataorder") != "12_21" => column * ports + row,
            _ => row * ports + column,
        };
    }

    private ReflectionPoint Point(double hz, double first, double second, string where) =>
        Options.Contains("RI") ? ReflectionPoint.Of(hz, new Complex(first, second), where)
        : Options.Contains("DB") ? new(hz, first, double.DegreesToRadians(second), where)
        : new(hz, ReflectionPoint.DbOf(first), double.DegreesToRadians(second), where);

    /// <summary>Solvers write -inf for the dB of an exact zero. Only the chosen trace has to be plausible.</summary>
    private double Parse(string word, int line) =>
        word.ToLowerInvariant() switch
        {
            "-inf" => double.NegativeInfinity,
            _ when double.TryParse(word.Replace(',', '.'), NumberStyles.Float, null, out var value)
                    && !double.IsNaN(value) => value,
            _ => throw new InputException(
                $"{path}, line {line}: {UserText.Quote(word)} is not a number. Correct it, or begin a comment with !."
            ),
        };

    private InputException Refuse(string cause) => new($"{path}: {cause}");

    [GeneratedRegex(@"\.(?:[syzgh]([0-9]{1,2})p|ts)$", RegexOptions.IgnoreCase)]
    private static partial Regex Extension();

    [GeneratedRegex(@"\A(?>\s*![^\n]*\n)*\s*(#\s*[kmg]?hz\s+[syzgh]\s|\[version\]\s*2)", RegexOptions.IgnoreCase)]
    private static partial Regex Start();

    [GeneratedRegex(@"^[^!\n]*!.*(Zm(ax|in)|Floquet)", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex FloquetComment();

    /// <summary>HFSS says so, and its option line's impedance then means nothing.</summary>
    [GeneratedRegex(@"^ *! *Data is not renormali[sz]ed", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex NotRenormalised();

    [GeneratedRegex("(?<row>[0-9]+?),?(?<column>[0-9]+)$")]
    private static partial Regex TracePorts();
}
