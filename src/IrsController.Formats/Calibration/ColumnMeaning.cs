using System.Text.RegularExpressions;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

/// <summary>Where a table has two columns for one thing, the earlier of these is taken.</summary>
internal enum Quantity
{
    Db,
    Linear,
    Magnitude,
    Degrees,
    Radians,
    Phase,
    Real,
    Imaginary,
    Frequency,
    State,
    Other,
}

internal static class FrequencyUnits
{
    private static readonly Dictionary<string, double> Units = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Hz"] = 1,
        ["kHz"] = 1e3,
        ["MHz"] = 1e6,
        ["GHz"] = 1e9,
        ["THz"] = 1e12,
    };

    public static double? Hz(string unit) => Units.TryGetValue(unit, out var hz) ? hz : null;

    public static string Name(double unitHz) => Units.First(unit => unit.Value == unitHz).Key;
}

/// <summary>
/// What the name of a column says, be it phase_deg, HFSS's "dB(S(1,1)) [] - state='1'", CST's "S1,1 [Phase in
/// Degrees]" or an analyser's S11(DEG) or re:Trc1_S11.
/// </summary>
/// <param name="Trace">The S-parameter, folded; empty if it names none.</param>
/// <param name="Parameters">What the name says of the state, such as state = 1 or C = 0.5pF.</param>
internal sealed partial record ColumnMeaning(
    int Column,
    string Name,
    Quantity Quantity,
    string Trace,
    KeyValuePair<string, string>[] Parameters
)
{
    private const string Of = "(?:reflection|refl|gamma)?(?:coefficient|coeff)?";
    private const string Size = "(?:magnitude|mag|amplitude|amp|abs|logmag)";
    private const string Angle = "(?:phase|c?ang|angle|arg)";

    private static readonly (Quantity Quantity, Regex Pattern)[] Patterns =
    [
        (Quantity.Frequency, Whole("(?:frequency|freq|f|stimulus)(?:in)?(?<unit>[kmgt]?hz)?")),
        (Quantity.State, Whole("(?:phase)?states?(?:index|number|no|id)?")),
        (
            Quantity.Db,
            Whole(
                $"(?:{Of}{Size}|reflection|gamma)(?:in)?db|s{Size}?(?:in)?(?:db(?:20)?)+"
                    + "|s?(?:logmag(?:nitude)?|mlog)(?:db)?"
            )
        ),
        (Quantity.Linear, Whole($"s?{Of}{Size}(?:in)?(?:lin(?:ear)?|u)|s?(?:lin(?:ear)?{Size}|mlin)u?")),
        (Quantity.Magnitude, Whole($"s?{Of}{Size}")),
        (Quantity.Degrees, Whole($"(?:s?{Of}{Angle}|s)(?:in|deg|rad)?deg(?:rees?)?")),
        (Quantity.Radians, Whole($"(?:s?{Of}{Angle}|s)(?:in|deg|rad)?rad(?:ians?)?")),
        (Quantity.Phase, Whole($"s?{Of}{Angle}")),
        (Quantity.Real, Whole($"s?{Of}(?:re|real|realpart)u?")),
        (Quantity.Imaginary, Whole($"s?{Of}(?:im|imag|imaginary|imaginarypart)u?")),
    ];

    /// <summary>For a frequency. Without a unit it is in Hz.</summary>
    public double UnitHz { get; private init; } = 1;

    public bool IsValue => Quantity <= Quantity.Imaginary;

    /// <summary>Without a trace, an "angle" may as well be the angle of incidence.</summary>
    public bool IsDoubtful => Trace.Length == 0 && UserText.Fold(Name).StartsWith("ang", StringComparison.Ordinal);

    /// <summary>S(a,a), whatever its ports are called.</summary>
    public static bool IsReflection(string trace) =>
        trace.Length % 2 == 1 && trace[1..(trace.Length / 2 + 1)] == trace[(trace.Length / 2 + 1)..];

    public static KeyValuePair<string, string>[] ParametersIn(string text) =>
        [
            .. Parameter()
                .Matches(text)
                .Select(match => KeyValuePair.Create(match.Groups["name"].Value, match.Groups["value"].Value)),
        ];

    public static ColumnMeaning From(string name, int column)
    {
        const int LongestName = 400;
        var rest = name.Length > LongestName ? "" : name;
        var parameters = ParametersIn(rest).ToList();
        rest = Remark().Replace(Parameter().Replace(rest, ""), "");

        // R&S begins a name with its format, and gives angles in degrees without saying so.
        rest = TraceLabel().Replace(rest, "").Replace("ang:", "phase_deg:").Replace("db:", "mag_db:");
        var trace = TraceName().Match(rest);
        rest = rest.Remove(trace.Index, trace.Length);
        if (StateName().Match(rest) is { Success: true } state)
        {
            parameters.Add(new("state", state.Groups["value"].Value));
            rest = rest.Remove(state.Index, state.Length);
        }

        if (trace.Groups["run"].Success)
        {
            parameters.Add(new("run", trace.Groups["run"].Value));
        }

        // An s stands for the trace, so that a bare dB or deg counts only beside one.
        var words = (trace.Success ? "s" : "") + UserText.Fold(rest.Replace("°", "deg"));
        var found = Patterns
            .Select(known => (known.Quantity, Match: known.Pattern.Match(words)))
            .FirstOrDefault(known => known.Match.Success, (Quantity: Quantity.Other, Match: Match.Empty));
        return new(column, name, found.Quantity, UserText.Fold(trace.Groups["trace"].Value), [.. parameters])
        {
            UnitHz = FrequencyUnits.Hz(found.Match.Groups["unit"].Value) ?? 1,
        };
    }

    private static Regex Whole(string pattern) => new($"^(?:{pattern})$");

    [GeneratedRegex(@"(?<name>\w+)\s*=\s*(?:'(?<value>[^']*)'|(?<value>[^\s;,{})\]""]+))")]
    private static partial Regex Parameter();

    /// <summary>An analyser's own name for a trace: as in re:Name_S11, Trc1_S11[dB], Tr 2 S11 and LOGMAG1.</summary>
    [GeneratedRegex(
        @"(?i:(?<=^(?:re|im|db|mag|ang):).*_(?=S\d)|(?<![a-z])Tr(?:c|ace)? ?\d+_?)"
            + @"|(?<=^(?:FREQ|LOGMAG|LINMAG|PHASE|REAL|IMAG))\d+(?=$|\.)"
    )]
    private static partial Regex TraceLabel();

    /// <summary>HFSS adds the solution's name after the unit.</summary>
    [GeneratedRegex(@"(?<=\])\s+-\s.*")]
    private static partial Regex Remark();

    [GeneratedRegex(
        @"(?<![a-z])(?<trace>St?\([^()]*\)|SZm(?:ax|in)\(\d+\),Zm(?:ax|in)\(\d+\)"
            + @"|S\d+\(\d+\),\d+\(\d+\)|S_?\d,?\d(?!\d))"
            + @"(?:\s*\((?<run>\d+)\))?",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TraceName();

    [GeneratedRegex(
        @"(?<![a-z])(?:(?:state[\s_]*)?(?<value>on|off)(?![a-z])|state[\s_]*(?<value>\d+))|_(?<value>\d+)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex StateName();
}
