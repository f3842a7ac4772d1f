using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Fitting;

/// <summary>What a fit observed that its user should know.</summary>
internal static class FitNotes
{
    private const int ListedElements = 12;
    private const int ListedRows = 8;

    public static string List(IReadOnlyList<int> elements) =>
        string.Join(", ", elements.Take(ListedElements)) + (elements.Count > ListedElements ? ", ..." : "");

    public static IEnumerable<string> Warnings(LogFit fit, IReadOnlyList<FittedReceiver> results)
    {
        var ofReceivers = results.Select(
            (result, index) =>
                OfReceiver(fit, index, result)
                    .OfType<string>()
                    .Select(warning =>
                        result.Name is { } name ? $"Receiver {UserText.Quote(name)}: {warning}" : warning
                    )
        );
        var unknown = results[0].PredictionsDbm?.Count(level => level is null) ?? 0;
        string?[] warnings =
        [
            .. fit.Log.Warnings,
            NeverVarying(fit),
            fit.Design.Shown.Missing is [_, ..] missing
                ? $"No pattern of the log has the state(s) {List(missing)}, so the proposed pattern does without them. "
                    + "If the board has fewer states, give fewer --bits, or else measure patterns with all of them."
                : null,
            fit.States.Learnt is null
                ? null
                : "The states do not reflect as ideal ones do, so the fit learnt them too, and goes by them. "
                    + $"A beam that is chosen for ideal states loses about {fit.States.CostDb:F1} dB.",
            .. ofReceivers.SelectMany(own => own),
            fit.HasDeeperNull
                ? "A measured pattern gave a deeper null than the model is exact enough for, so it is proposed."
                : null,
            fit.Alternative is null
                ? null
                : "The model's own pattern is not a safer bet than the best measured one, so that is proposed.",
            unknown == 0
                ? null
                : $"{unknown} pattern(s) to predict move elements that the table never moves apart, or use states "
                    + "that it lacks, so they have no prediction.",
        ];
        return warnings.OfType<string>();
    }

    public static string Describe(Ambiguity ambiguity, LogFit fit)
    {
        var between = fit.Receivers.Count > 1 ? ", the phases between receivers" : "";
        var mirror =
            fit.Log.PhaseBits == 1 ? ", nor with 1 bit whether it is this channel or its mirror image (its conjugate)"
            : fit.States.Learnt is not null ? ", nor whether the states and the channel are these or their conjugates"
            : "";
        return ambiguity switch
        {
            Ambiguity.CommonPhase =>
                $"Power readings cannot determine the channel's common phase{between}{mirror}. No predicted level "
                    + "depends on that.",
            Ambiguity.DirectPath => "The direct path includes whatever the panel reflects alike in every state.",
            _ => "Of elements that always move together, only the sum of the paths is measured.",
        };
    }

    private static string? NeverVarying(LogFit fit)
    {
        var still = fit.Design.Observed.NeverVarying;
        var moved = still.Any(m => fit.Proposal[m] != fit.Design.Patterns[0][m]);
        var outcome =
            moved ? "so their states are guessed from their neighbours, which no reading confirms"
            : fit.InfersUnresolved ? "so they keep their state, and are predicted only from their neighbours"
            : "so nothing is known of them and they keep their state";
        return still.Count == 0 ? null : $"{still.Count} element(s) never vary, {outcome}: {List(still)}.";
    }

    private static IEnumerable<string?> OfReceiver(LogFit fit, int index, FittedReceiver result)
    {
        var receiver = fit.Receivers[index];
        var design = fit.Design;
        var test = new HomogeneityTest(receiver);
        string[] mixed = [.. new Conditions(fit.Log, design, test).Warnings()];
        return
        [
            .. mixed,
            Outliers(fit.Log, receiver),
            receiver.HasManyOutliers
                ? "So many readings are outliers that the fit may have trusted the wrong ones. "
                    + "Look at the rows that it names, and measure the proposed pattern before you rely on it."
                : null,
            mixed.Length > 0 ? null : Drift(receiver, test),
            receiver.IgnoresPhase
                ? "The responses' phases do not follow the patterns, as when the radios share no clock, "
                    + "so only their levels are fitted."
                : null,
            receiver.LeftOut == 0
                ? null
                : $"The log has more patterns than one fit can take, so {receiver.LeftOut} of them, "
                    + "evenly spread, are left out.",
            receiver.IsWalk
                ? "Each pattern is a small change of another, so the fit was tested on long stretches of the "
                    + $"log, which it missed by {receiver.HeldOutErrorDb:F2} dB. "
                    + (
                        receiver.ErrorDb > receiver.HeldOutErrorDb
                            ? $"The error given is the {receiver.ErrorDb:F2} dB to be expected for other patterns. "
                            : ""
                    )
                    + "Random patterns teach more."
                : null,
            fit.NeedsMorePatterns(index) && mixed.Length == 0
                ? $"The {design.Patterns.Count} different patterns are too few or too alike to tell "
                    + $"{design.Observed.Groups.Count} elements or groups apart, so the proposed pattern may miss "
                    + "its prediction. Add random patterns, with another --seed for the sweep."
                : null,
            receiver.IsUnexplained && mixed.Length == 0 && fit.Log.AssumesOneBit
                ? "The patterns were read with 1 bit per element, and explain little. If there are more, give --bits."
                : null,
            receiver.HasSkill || (receiver.CanPropose && fit.Predictions is null) ? null
            : receiver.CanPropose
                ? "Too few readings stand out of the noise to test the model, so the proposal rests on a single plane wave. Measure it before you rely on it."
            : "The model predicts unseen patterns no better than their median does"
                + (fit.Predictions is null ? ", so the best measured pattern is proposed" : "")
                + ". Measure more patterns, or with less noise.",
            result.SuspectElements is [_, ..] dead
                ? $"{dead.Count} element(s) seem dead, since switching them changes next to nothing: "
                    + $"{List(dead)}. A null of the field there would look the same."
                : null,
        ];
    }

    private static string? Outliers(Measurements log, ReceiverFit receiver)
    {
        var rows = receiver
            .Outliers.OrderByDescending(row => Math.Abs(receiver.MissDb(row)))
            .Take(ListedRows)
            .Order()
            .Select(row =>
                $"row {log.Rows[row].Number} ({log.Rows[row].Where}) reads {receiver.LevelsDb[row]:F2}, "
                + (
                    Math.Abs(receiver.MissDb(row)) < ReceiverFit.SmallestOutlierDb
                        ? "with a wrong phase"
                        : $"{receiver.MissDb(row):+0.0;-0.0} dB from what the others predict"
                )
            );
        return receiver.Outliers.Count == 0
            ? null
            : $"{receiver.Outliers.Count} outlier(s) are ignored: "
                + $"{string.Join("; ", rows)}{(receiver.Outliers.Count > ListedRows ? "; ..." : ".")}";
    }

    private static string? Drift(ReceiverFit receiver, HomogeneityTest test)
    {
        const string Remedy = "Let the instruments warm up, keep the room still, or fit a part of the log.";
        string?[] drifts =
        [
            receiver.GainDriftDb is { } gainDb ? $"the level by about {gainDb:+0.0;-0.0} dB" : null,
            receiver.PhaseDriftRad is { } turn ? $"the phase by about {turn:+0.0;-0.0} rad" : null,
        ];
        if (drifts.Any(drift => drift is not null))
        {
            return "The readings drift in the course of the log: "
                + $"{string.Join(", and ", drifts.OfType<string>())}. {Remedy}";
        }

        return test.CompareHalves() is { } evidence
            ? "The channel seems to drift or change between the two halves of the log: "
                + $"{Conditions.Describe(evidence)}. {Remedy}"
            : null;
    }
}
