using IrsController.Beamforming.Objectives;
using IrsController.Formats.Calibration;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Fitting;

/// <summary>A fit's report for a terminal.</summary>
internal static class FitText
{
    private const int LabelWidth = 17;

    public static string Describe(FitReport report, LogFit fit, FittedReceiver[] receivers)
    {
        var repeats =
            report.Patterns < report.Rows ? $" of {report.Patterns} different patterns (repeats are averaged)" : "";
        var gridRows = (report.Elements + report.Columns - 1) / report.Columns;
        string?[] lines =
        [
            .. report.Sources.Select(source =>
                Line("Read", $"{source.File}: patterns from {source.Patterns}; readings from {source.Readings}")
            ),
            Line(
                "Table",
                $"{report.Rows} rows{repeats}, {report.Elements} elements of {report.PhaseBits} bit(s), "
                    + $"{report.Controls} elements or groups that vary on their own"
            ),
            Line("Grid", $"{gridRows} rows of {report.Columns} (--columns changes that)"),
            report.Groups is [var group, ..]
                ? Line("Moving together", $"{report.Groups.Count} group(s), such as {FitNotes.List(group)}")
                : null,
            fit.States.Learnt is { } learnt
                ? Line("States", $"learnt, from state 0 on: {StateListing.Describe(learnt)}")
                : null,
            report.Objective == Objective.Maximise && report.Receivers is null
                ? null
                : Line("Objective", $"{report.Objective}"),
            .. receivers.SelectMany(receiver => OfReceiver(receiver, report.Objective)),
            Line("Proposed", report.Hex),
            report.AlternativeHex is { } hex ? Line("Worth a reading", hex) : null,
            .. fit
                .Ambiguities.Where(_ => report.ChannelFile is not null)
                .Select(ambiguity => Line("Undetermined", FitNotes.Describe(ambiguity, fit))),
            report.ChannelFile is null ? null : Line("Channel", $"written to {report.ChannelFile}"),
            .. Predictions(report),
        ];
        return string.Join('\n', lines.OfType<string>());
    }

    private static IEnumerable<string> OfReceiver(FittedReceiver receiver, Objective objective)
    {
        var indent = receiver.Name is null ? "" : "  ";
        if (receiver.Name is not null)
        {
            var weight = objective == Objective.Maximise ? $", weight {receiver.Weight}" : "";
            yield return Line("Receiver", UserText.Printable(receiver.Name) + weight);
        }

        var unit = receiver.Unit;
        yield return Line(
            $"{indent}Model",
            receiver.IsMostlyWaves ? "a few plane waves across the surface" : "each element's path on its own"
        );
        yield return Line(
            $"{indent}Held-out error",
            $"{receiver.HeldOutErrorDb:F2} dB (median) on patterns that the fit did not see; the readings "
                + $"themselves spread by {receiver.SpreadDb:F2} dB"
        );
        if (receiver.FloorDbm is { } floorDb)
        {
            yield return Line(
                $"{indent}Fitted floor",
                $"{floorDb:F2} {unit}, which no pattern moves; every predicted level includes it"
            );
        }

        yield return Line($"{indent}Best measured", $"{receiver.BestMeasuredDbm:F2} {unit}");
        if (receiver is { PredictedDb: var levelDb, PredictedIntervalDbm: [var low, var high] })
        {
            yield return Line(
                $"{indent}Predicted",
                $"{levelDb:F2} {unit} for the proposed pattern, which is yet to be measured"
            );
            yield return Line($"{indent}{100 * Prediction.Probability:F0}% interval", $"{low:F2} to {high:F2} {unit}");
        }
    }

    private static IEnumerable<string> Predictions(FitReport report)
    {
        if (report.PredictionsDbm is not { } levels)
        {
            return [];
        }

        var columns = report.Receivers?.Select(receiver => receiver.PredictionsDbm!).ToArray() ?? [levels];
        var titles = report.Receivers?.Select(receiver => $"{UserText.Printable(receiver.Name!)} in {receiver.Unit}")
            ?? [report.Unit];
        return levels
            .Select(
                (_, row) =>
                    string.Join('\t', columns.Select(column => column[row] is { } level ? $"{level:F2}" : "unknown"))
            )
            .Prepend($"Predictions ({string.Join(", ", titles)})");
    }

    private static string Line(string label, string text) => label.PadRight(LabelWidth) + text;
}
