using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Calibration;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Fitting;

/// <summary>
/// What "fit" prints. Levels are in <see cref="Unit"/>; with several receivers they are of the summed power.
/// </summary>
internal sealed class FitReport
{
    private readonly LogFit fit;
    private readonly FittedReceiver[] results;

    public FitReport(LogFit fit, byte[][]? toPredict)
    {
        this.fit = fit;
        results = [.. fit.Receivers.Select((_, receiver) => FittedReceiver.Of(fit, receiver, toPredict))];
        Warnings = [.. FitNotes.Warnings(fit, results)];
    }

    public int Elements => fit.Log.Elements;

    public int PhaseBits => fit.Log.PhaseBits;

    public int Columns => fit.Design.Surface.Columns;

    public int Rows => fit.Log.Rows.Count;

    /// <summary>How many of them differ.</summary>
    public int Patterns => fit.Design.Patterns.Count;

    /// <summary>How many elements, or groups of them, the table moves independently.</summary>
    public int Controls => fit.Design.Observed.Groups.Count;

    public IReadOnlyList<LogSource> Sources => fit.Log.Sources;

    public Objective Objective => fit.Goal.Objective;

    public string Method => string.Join(", ", results.Select(result => result.Method).Distinct());

    public byte[] States => fit.Proposal;

    public string Hex => PatternText.ToHex(States, PhaseBits);

    /// <summary>The model's own pattern, where the best measured one is proposed as the better bet.</summary>
    public string? AlternativeHex => fit.Alternative is { } states ? PatternText.ToHex(states, PhaseBits) : null;

    public string Unit => results[0].Unit;

    public double? PredictedDbm => Sum(results.Select(result => result.PredictedDb));

    /// <summary>Null for several receivers, which each have their own.</summary>
    public double[]? PredictedIntervalDbm => results is [var only] ? only.PredictedIntervalDbm : null;

    public double IntervalProbability { get; } = Prediction.Probability;

    public double? BestMeasuredDbm => Sum(results.Select(result => (double?)result.BestMeasuredDbm));

    /// <summary>Null for several receivers, which each have their own.</summary>
    public double? FloorDbm => results is [var only] ? only.FloorDbm : null;

    /// <summary>Of the receiver that is predicted worst.</summary>
    public double HeldOutErrorDb => Worst.HeldOutErrorDb;

    public double SpreadDb => Worst.SpreadDb;

    /// <summary>Patterns, or Blocks of a walk.</summary>
    public string HeldOut => fit.Receivers[0].IsWalk ? "Blocks" : "Patterns";

    /// <summary>The elements that always move together.</summary>
    public IReadOnlyList<int[]> Groups => [.. fit.Design.Observed.Groups.Where(group => group.Length > 1)];

    public IReadOnlyList<int> NeverVarying => fit.Design.Observed.NeverVarying;

    /// <summary>Those that seem dead to every receiver that resolves single elements. Null if none does.</summary>
    public IReadOnlyList<int>? SuspectElements =>
        results.Select(result => result.SuspectElements).OfType<IReadOnlyList<int>>().ToArray()
            is [var first, .. var others]
            ? [.. first.Where(m => others.All(other => other.Contains(m)))]
            : null;

    /// <summary>What the readings show the states to do. Null at 1 bit, and where they cannot tell.</summary>
    public IReadOnlyList<StateListing>? MeasuredStates =>
        (fit.States.Learnt ?? fit.States.Measured) is { } table ? StateListing.Of(table) : null;

    /// <summary>
    /// Whether they contradict ideal states, so that the fit goes by them. Null where that is unknown.
    /// </summary>
    public bool? StatesDiffer => MeasuredStates is null ? null : fit.States.Learnt is not null;

    /// <summary>What a beam loses if it is chosen for ideal states. Null unless they differ.</summary>
    public double? StatesCostDb => fit.States.Learnt is null ? null : fit.States.CostDb;

    public IReadOnlyList<OutlierRow> Outliers => [.. results.SelectMany(result => result.Outliers)];

    public IReadOnlyList<string> Undetermined =>
        [.. fit.Ambiguities.Select(ambiguity => FitNotes.Describe(ambiguity, fit))];

    public IReadOnlyList<string> Warnings { get; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<FittedReceiver>? Receivers => results[0].Name is null ? null : results;

    /// <summary>Null for a pattern that moves what the table never moved.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double?[]? PredictionsDbm =>
        results[0]
            .PredictionsDbm?.Select((_, row) => Sum(results.Select(result => result.PredictionsDbm![row])))
            .ToArray();

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? ChannelFile { get; init; }

    private FittedReceiver Worst => results.MaxBy(result => result.HeldOutErrorDb)!;

    public string Describe() => FitText.Describe(this, fit, results);

    /// <summary>Null where one is unknown, or where gains and powers would be added.</summary>
    private double? Sum(IEnumerable<double?> levelsDb) =>
        levelsDb.ToArray() switch
        {
            [var only] => only,
            var all when all.Contains(null) || results.Any(result => result.Unit != Unit) => null,
            var all => Decibels.FromPower(all.Sum(levelDb => Decibels.ToPower(levelDb!.Value))),
        };
}
