using IrsController.Beamforming.Objectives;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Fitting;

/// <summary>A fit's report for a terminal.</summary>
internal static class FitText
{
    private const int LabelWidth = 17;

    public static string Describe(FitReport report)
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
                    + $"{report.Controls} independent controls"
            ),
            Line("Grid", $"{gridRows} rows of {report.Columns} (--columns changes that)"),
            report.Groups is [var group, ..]
                ? Line("Moving together", $"{report.Groups.Count} group(s), such as {FitNotes.List(group)}")
                : null,
            report.Objective == Objective.Maximise && report.Receivers is null
                ? null
                : Line("Objective", $"{report.Objective}"),
            .. report.Receivers is null
                ? OneReceiver(report)
                : report.Receivers.SelectMany(receiver => NamedReceiver(report, receiver)),
            Line("Proposed", report.Hex),
            .. report
                .Undetermined.Where(note =>
                    report.ChannelFile is not null || note.StartsWith("Powers", StringComparison.Ordinal)
                )
                .Select(note => Line("Undetermined", note)),
            report.ChannelFile is null ? null : Line("Channel", $"written to {report.ChannelFile}"),
            .. Predictions(report),
        ];
        return string.Join('\n', lines.OfType<string>());
    }

    private static IEnumerable<string?> OneReceiver(FitReport report) =>
        [
            Line("Model", report.Method),
            HeldOut(report.HeldOutErrorDb, report.SpreadDb),
            Line("Best measured", $"{report.BestMeasuredDbm:F2} {report.Unit}"),
            .. Predicted(report.PredictedDbm, report.PredictedIntervalDbm, report.Unit),
        ];

    private static IEnumerable<string?> NamedReceiver(FitReport report, FittedReceiver receiver) =>
        [
            Line(
                "Receiver",
                UserText.Printable(receiver.Name!)
                    + (report.Objective == Objective.Maximise ? $", weight {receiver.Weight}" : "")
            ),
            Line("  Model", receiver.Method),
            HeldOut(receiver.HeldOutErrorDb, receiver.SpreadDb, "  "),
            Line("  Best measured", $"{receiver.BestMeasuredDbm:F2} {receiver.Unit}"),
            .. Predicted(receiver.PredictedDb, receiver.PredictedIntervalDbm, receiver.Unit, "  "),
        ];

    private static string HeldOut(double errorDb, double spreadDb, string indent = "") =>
        Line(indent + "Held-out error", $"{errorDb:F2} dB (median); the readings' own spread is {spreadDb:F2} dB");

    private static string[] Predicted(double? levelDb, double[]? interval, string unit, string indent = "") =>
        interval is [var low, var high]
            ?
            [
                Line(
                    indent + "Predicted",
                    $"{levelDb:F2} {unit} for the proposed pattern, which is yet to be measured"
                ),
                Line($"{indent}{100 * Prediction.Probability:F0}% interval", $"{low:F2} to {high:F2} {unit}"),
            ]
            : [];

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
