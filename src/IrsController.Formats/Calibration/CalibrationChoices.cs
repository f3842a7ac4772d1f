using System.Text.RegularExpressions;

namespace IrsController.Formats.Calibration;

/// <summary>What the endings of a calibration's name ask for: :S21, :377ohm and :columns=freq_hz,re,im.</summary>
/// <param name="Files">The name without them.</param>
internal sealed partial record CalibrationChoices(string Files)
{
    public const string ColumnsRemedy =
        "To say what each column is, end the name with :columns=freq_hz,mag_db,phase_deg or the like.";

    /// <summary>Null for the reflection.</summary>
    public string? Trace { get; private init; }

    /// <summary>The impedance to refer the states to. Null leaves them as they are.</summary>
    public double? Ohms { get; private init; }

    /// <summary>Names that replace a table's header, or stand for a missing one.</summary>
    public string[]? Columns { get; private init; }

    public static CalibrationChoices In(string name)
    {
        if (Path.Exists(name) || Ending().Match(name) is not { Success: true } ending)
        {
            return new(name);
        }

        var earlier = In(name[..ending.Index]);
        return ending.Groups["trace"].Success ? earlier with { Trace = ending.Groups["trace"].Value }
            : ending.Groups["ohms"].Success ? earlier with { Ohms = double.Parse(ending.Groups["ohms"].Value) }
            : earlier with { Columns = ending.Groups["columns"].Value.Split(',', StringSplitOptions.TrimEntries) };
    }

    [GeneratedRegex(
        @":(?:(?<trace>S_?[0-9]{1,2},?[0-9]{1,2})|(?<ohms>[1-9][0-9]{0,5}(?:\.[0-9]+)?) ?ohms?"
            + @"|columns=(?<columns>[^:]+))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Ending();
}
