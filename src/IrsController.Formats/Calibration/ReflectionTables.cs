using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Formats.Calibration;

/// <summary>Puts the cells of calibration tables together into one curve for each state.</summary>
internal static class ReflectionTables
{
    private const int MaxCells = 1_000_000;

    public static (StateCurve[] Curves, string Origin) Read(
        CalibrationFile[] files,
        CalibrationChoices choices,
        List<string> warnings
    )
    {
        var source = string.Join(", ", files.Select(file => file.Path));
        var cells = files
            .SelectMany(file => ReflectionCells.In(file, choices.Columns, warnings))
            .Take(MaxCells + 1)
            .ToArray();
        if (cells.Length > MaxCells)
        {
            throw new InputException($"{source}: has more than {MaxCells} values. Keep the frequencies that you use.");
        }

        cells = OfTrace(cells, choices.Trace, source);
        var (first, second) = Quantities(cells, source);
        cells = Array.FindAll(cells, cell => cell.Column.Quantity == first || cell.Column.Quantity == second);
        var point = PointMaker(cells, first, second, source);
        var (states, statesOrigin) = StateLabels.Part(cells, source);
        StateCurve[] curves = [.. states.Select(Curve)];
        var columns = new[] { first, second }.Select(quantity =>
            UserText.Quote(cells.First(cell => cell.Column.Quantity == quantity).Column.Name)
            + $" {Unit(quantity, cells)}"
        );
        var frequency = cells[0].Frequency is { } column
            ? $", at {UserText.Quote(column.Name)} in {FrequencyUnits.Name(column.UnitHz)}"
            : ", at any frequency";
        return (curves, $"{string.Join(" and ", columns)} of {CalibrationFile.List(files)}, {statesOrigin}{frequency}");

        StateCurve Curve(ReflectionCell[] own, int state)
        {
            var points = own.GroupBy(
                cell => cell.Hz,
                (_, at) => point(Only(at, first, state), Only(at, second, state))
            );
            return new(own[0].File, [.. points]);
        }
    }

    private static ReflectionCell[] OfTrace(ReflectionCell[] cells, string? wanted, string source)
    {
        var traces = cells.Select(cell => cell.Column.Trace).Distinct().ToArray();
        var named = Array.FindAll(traces, trace => trace.Length > 0);
        var taken =
            wanted is not null ? named.FirstOrDefault(trace => trace == UserText.Fold(wanted))
            : named.Length <= 1 ? named.FirstOrDefault("")
            : named.FirstOrDefault(ColumnMeaning.IsReflection);
        if (taken is null)
        {
            var list = named.Length == 0 ? "names no trace" : $"has the traces {string.Join(", ", named)}";
            throw new InputException(
                $"{source}: {UserText.Printable(list)}. "
                    + "Choose one by ending the name with :S21 or the like, or export only that one."
            );
        }

        // Columns that name no trace are the table's own, and come first if they are complete.
        var plain = Array.FindAll(cells, cell => cell.Column.Trace.Length == 0);
        return wanted is null && plain.DistinctBy(cell => cell.Column.Quantity).Count() > 1
            ? plain
            : Array.FindAll(cells, cell =>
                cell.Column.Trace == taken || (named.Length == 1 && cell.Column.Trace.Length == 0)
            );
    }

    private static (Quantity First, Quantity Second) Quantities(ReflectionCell[] cells, string source)
    {
        var present = cells.Select(cell => (Quantity?)cell.Column.Quantity).Distinct().Order().ToArray();
        var magnitude = present.FirstOrDefault(quantity => quantity <= Quantity.Magnitude);
        var phase = present.FirstOrDefault(quantity => quantity is >= Quantity.Degrees and <= Quantity.Phase);
        if (magnitude is not null && phase is not null)
        {
            return (magnitude.Value, phase.Value);
        }

        var missing =
            magnitude is not null ? "phase"
            : phase is not null ? "magnitude"
            : "real or no imaginary part";
        return present.Contains(Quantity.Real) && present.Contains(Quantity.Imaginary)
            ? (Quantity.Real, Quantity.Imaginary)
            : throw new InputException(
                $"{source}: has no {missing} among {cells[0].Row.Header.List()}. {ReflectionCells.Needed}"
            );
    }

    private static Func<ReflectionCell, ReflectionCell, ReflectionPoint> PointMaker(
        ReflectionCell[] cells,
        Quantity first,
        Quantity second,
        string source
    )
    {
        if (first == Quantity.Real)
        {
            return (re, im) => ReflectionPoint.Of(re.Hz, new Complex(re.Value, im.Value), re.Row.Where);
        }

        if (second == Quantity.Phase && Values(cells, second).All(phase => Math.Abs(phase) <= 6.3))
        {
            throw new InputException(
                $"{source}: the phases could be degrees or radians. Call the column phase_deg or phase_rad. "
                    + CalibrationChoices.ColumnsRemedy
            );
        }

        var inDb = InDb(first, cells);
        return (magnitude, phase) =>
            new(
                magnitude.Hz,
                inDb ? magnitude.Value : ReflectionPoint.DbOf(magnitude.Value),
                second == Quantity.Radians ? phase.Value : double.DegreesToRadians(phase.Value),
                magnitude.Row.Where
            );
    }

    /// <summary>A passive element has no gain, so without a unit a value above zero is linear.</summary>
    private static bool InDb(Quantity magnitude, ReflectionCell[] cells) =>
        magnitude == Quantity.Db
        || (magnitude == Quantity.Magnitude && Values(cells, magnitude).All(value => value <= 0));

    private static IEnumerable<double> Values(ReflectionCell[] cells, Quantity quantity) =>
        cells.Where(cell => cell.Column.Quantity == quantity).Select(cell => cell.Value);

    private static string Unit(Quantity quantity, ReflectionCell[] cells) =>
        quantity switch
        {
            <= Quantity.Magnitude => InDb(quantity, cells) ? "in dB" : "as linear",
            Quantity.Radians => "in radians",
            Quantity.Real => "as the real part",
            Quantity.Imaginary => "as the imaginary part",
            _ => "in degrees",
        };

    /// <summary>A state's one value at a frequency. It may be repeated, but not contradicted.</summary>
    private static ReflectionCell Only(IEnumerable<ReflectionCell> atFrequency, Quantity quantity, int state)
    {
        var found = atFrequency.Where(cell => cell.Column.Quantity == quantity).ToArray();
        if (found is not [var first, ..])
        {
            var lone = atFrequency.First();
            throw new InputException(
                $"{lone.Row.Where}: state {state} has only {UserText.Quote(lone.Column.Name)} here. "
                    + "Give both parts of each value, at the same frequencies."
            );
        }

        // A second column for the same thing is passed over, as magnitude_db beside amplitude_db.
        var twin = found.FirstOrDefault(cell =>
            (cell.Column.Column == first.Column.Column || !cell.Labels.SequenceEqual(first.Labels))
            && cell.Value != first.Value
        );
        if (twin is null)
        {
            return first;
        }

        var differing = twin
            .RowLabels.Concat(twin.Labels)
            .FirstOrDefault(label => label.Value != first.Label(label.Key))
            .Key;
        var remedy = differing is null
            ? "Remove one."
            : $"They differ in {UserText.Quote(differing)}: keep one value of that.";
        throw new InputException(
            $"{twin.Row.Where}: state {state} has other values for this frequency on an earlier line. {remedy}"
        );
    }
}
