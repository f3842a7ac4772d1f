using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tables;

public enum PhaseUnit
{
    Degrees,
    Radians,
}

/// <summary>
/// A reading with a value for each subcarrier: complex numbers, real and imaginary parts, levels and phases, or levels
/// alone. Levels alone become their mean power.
/// </summary>
/// <param name="Title">How it is read, for the user to check.</param>
internal sealed record WideReading(RowValues[] Parts, string Title, bool IsGain, Func<TableRow, Reading> Read)
{
    /// <summary>Of a turn in radians. Rounding may pass it by a little, and degrees pass it by far.</summary>
    private const double MostTurnsInRadians = 1.1;

    public static WideReading OfComplex(RowValues values) =>
        new([values], $"{Named(values)} as complex responses of {values.Shape}", true, row =>
            Reading.OfResponse(values.Of(row), values.Shape)
        );

    public static WideReading OfParts(RowValues real, RowValues imaginary) =>
        Paired(real, imaginary, "real and imaginary parts", (re, im) => new(re, im));

    public static WideReading OfLevels(RowValues levels, PowerUnit unit) =>
        new([levels], $"{Named(levels)} in {unit.Name}, as the mean power of {levels.Shape}", unit.IsGain, row =>
            Reading.OfPower(
                Decibels.FromPower(
                    levels.Of(row).Sum(level => Decibels.ToPower(unit.ToDb(level.Real))) / levels.Shape.Subcarriers
                )
            )
        );

    /// <param name="typed">Else the name says it, or the largest phase of the whole table.</param>
    public static WideReading OfPolar(Table table, RowValues levels, PowerUnit unit, RowValues phases, PhaseUnit? typed)
    {
        var name = UserText.Fold(phases.Name);
        var inDegrees =
            typed is not null ? typed == PhaseUnit.Degrees
            : name.Contains("deg") || name.Contains("rad") ? name.Contains("deg")
            : table.Rows.SelectMany(phases.Of).Any(phase => Math.Abs(phase.Real) > MostTurnsInRadians * Math.Tau);
        return Paired(
            levels,
            phases,
            $"levels in {unit.Name} and phases in {(inDegrees ? "degrees" : "radians")}",
            (level, phase) =>
                Complex.FromPolarCoordinates(
                    Decibels.ToAmplitude(unit.ToDb(level)),
                    inDegrees ? double.DegreesToRadians(phase) : phase
                )
        );
    }

    private static WideReading Paired(
        RowValues first,
        RowValues second,
        string meaning,
        Func<double, double, Complex> join
    ) =>
        first.Shape == second.Shape
            ? new([first, second], $"{Named(first)} and {Named(second)} as {meaning} of {first.Shape}", true, row =>
                Reading.OfResponse([.. first.Of(row).Zip(second.Of(row), (a, b) => join(a.Real, b.Real))], first.Shape)
            )
            : throw new InputException(
                $"{Named(first)} has {first.Shape.Length} value(s) in a row and {Named(second)} has "
                    + $"{second.Shape.Length}, so they are not {meaning} of one reading. Name two that belong together."
            );

    private static string Named(RowValues values) => UserText.Quote(values.Name);
}
