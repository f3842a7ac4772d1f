using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Estimation;
using IrsController.IO.Text;

namespace IrsController.Fitting;

/// <summary>What "fit" prints. Levels are in <paramref name="Unit"/>: dBm, or dB of gain where the table holds responses.</summary>
/// <param name="Controls">How many elements, or groups of them, the table moves independently.</param>
/// <param name="Groups">The elements that always move together.</param>
/// <param name="PredictionsDbm">Null for a pattern that moves what the table never moved.</param>
internal sealed record FitReport(
    int Elements,
    int PhaseBits,
    int Rows,
    int Controls,
    string Method,
    byte[] States,
    string Unit,
    double? PredictedDbm,
    double BestMeasuredDbm,
    double HeldOutErrorDb,
    double SpreadDb,
    IReadOnlyList<int[]> Groups,
    IReadOnlyList<int> NeverVarying,
    IReadOnlyList<string> Warnings,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double?[]? PredictionsDbm
)
{
    private const int ListedElements = 12;

    public string Hex => PatternText.ToHex(States, PhaseBits);

    public static FitReport Learn(
        MeasurementLog log,
        string source,
        int? phaseBits,
        int? elements,
        MeasurementLog? toPredict,
        int seed
    )
    {
        var bits = phaseBits ?? log.PhaseBits ?? 1;
        if (
            ((int?[])[log.PhaseBits, toPredict?.PhaseBits]).FirstOrDefault(stated =>
                stated is not null && stated != bits
            ) is
            { } other
        )
        {
            throw new InputException(
                $"{source}: the fit is for {bits} phase bit(s), but a file says its patterns have {other}. Remove --bits, or use files of one surface."
            );
        }

        Limits.Check($"{source}: the number of phase bits", bits, Limits.MaxPhaseBits);
        if (log.Rows.FirstOrDefault(row => !row.Reading!.IsUsable) is { } unusable)
        {
            throw new InputException(
                $"{unusable.Where}: a level of {unusable.Reading!.LevelDb} dB is no measurement. Correct the row, or remove it."
            );
        }

        var patterns = log.Patterns(bits, elements);
        var observed = new ObservedControls(patterns, bits);
        if (patterns.Length < ModelSelection.MinSamples || observed.Groups.Count == 0)
        {
            throw new InputException(
                $"{source}: has {patterns.Length} row(s), in which {observed.Groups.Count} control(s) vary. Measure at least {ModelSelection.MinSamples} different patterns."
            );
        }

        var samples = patterns
            .Zip(log.Rows, (pattern, row) => new Sample(observed.ToControls(pattern)!, row.Reading!))
            .ToArray();
        var fit = ModelSelection.Fit(samples, StateTable.Ideal(bits), seed, () => { });
        var (strongest, hasSkill) = (
            samples.MaxBy(sample => sample.Reading.LevelDb),
            fit.HeldOutErrorDb < fit.SpreadDb
        );
        var proposal = hasSkill ? fit.Model.Propose() : strongest.Pattern;
        var predictions = toPredict
            ?.Patterns(bits, patterns[0].Length)
            .Select(pattern =>
                observed.ToControls(pattern) is { } controls ? fit.Model.PredictDb(controls) : (double?)null
            )
            .ToArray();
        string?[] warnings =
        [
            .. log.Notes,
            observed.NeverVarying.Count == 0
                ? null
                : $"{observed.NeverVarying.Count} element(s) never vary, so nothing is known of them and they keep their state: {List(observed.NeverVarying)}.",
            fit.UndeterminedPaths <= 0
                ? null
                : $"The patterns are too few or too alike to tell {observed.Groups.Count} controls apart, so the proposal may miss its prediction. Add random patterns, about 8 per control.",
            hasSkill
                ? null
                : "The model predicts unseen rows no better than their median does, so the best measured pattern is proposed. Measure more patterns, or with less noise.",
            predictions?.Count(level => level is null) is > 0 and var unknown
                ? $"{unknown} pattern(s) to predict move elements that the table never moves apart, so they have no prediction."
                : null,
        ];
        return new(
            patterns[0].Length,
            bits,
            patterns.Length,
            observed.Groups.Count,
            fit.Model.Method,
            observed.ToPattern(proposal),
            log.InDb ? "dB" : "dBm",
            hasSkill ? fit.Model.PredictDb(proposal) : null,
            strongest.Reading.LevelDb,
            fit.HeldOutErrorDb,
            fit.SpreadDb,
            [.. observed.Groups.Where(group => group.Length > 1)],
            observed.NeverVarying,
            [.. warnings.OfType<string>()],
            predictions
        );
    }

    public string Describe() =>
        string.Join(
            '\n',
            new[]
            {
                $"Table            {Rows} rows, {Elements} elements of {PhaseBits} bit(s), {Controls} independent controls",
                Groups.Count == 0 ? null : $"Moving together  {Groups.Count} group(s), such as {List(Groups[0])}",
                $"Model            {Method}",
                $"Held-out error   {HeldOutErrorDb:F2} dB (median); the readings' own spread is {SpreadDb:F2} dB",
                $"Best measured    {BestMeasuredDbm:F2} {Unit}",
                PredictedDbm is null
                    ? null
                    : $"Predicted        {PredictedDbm:F2} {Unit} for the proposed pattern, which is yet to be measured",
                $"Proposed         {Hex}",
                PredictionsDbm is null
                    ? null
                    : $"Predictions ({Unit})\n{string.Join('\n', PredictionsDbm.Select(level => level is null ? "unknown" : $"{level:F2}"))}",
            }.OfType<string>()
        );

    private static string List(IReadOnlyList<int> elements) =>
        string.Join(", ", elements.Take(ListedElements)) + (elements.Count > ListedElements ? ", ..." : "");
}
