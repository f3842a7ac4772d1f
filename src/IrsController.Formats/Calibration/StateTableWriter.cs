using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

/// <summary>Measured states as a table that <see cref="CalibrationTable"/> reads.</summary>
public static class StateTableWriter
{
    public const string Mark = "# irsctl state table version ";
    private const int Version = 1;

    /// <summary>A table that does not begin with the mark is a lab's own, and has no version.</summary>
    internal static void RequireVersion(string text, string source)
    {
        if (
            text.StartsWith(Mark, StringComparison.Ordinal)
            && Numbers.TryParse(text[Mark.Length..].Split(':', 2)[0], out var found)
        )
        {
            FormatVersion.Require(found, Version, source);
        }
    }

    public static string Text(IEnumerable<(double Magnitude, double PhaseDeg)> states, bool simulated)
    {
        var rows = states.Select(
            (state, number) =>
                $"{number},{Decibels.FromPower(state.Magnitude * state.Magnitude):F2},{state.PhaseDeg:F1}\n"
        );
        return $"{Mark}{Version}: {(simulated ? "simulated" : "measured over the air")}\n"
            + "# Known only up to an offset: the magnitudes are not what each state loses.\n"
            + $"state,magnitude_db,phase_deg\n{string.Concat(rows)}";
    }
}
