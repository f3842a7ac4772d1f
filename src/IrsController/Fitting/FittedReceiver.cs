using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Learning.Fitting;

namespace IrsController.Fitting;

/// <param name="Row">Its place in its table, from 1.</param>
/// <param name="MissDb">How far it lies above what the other rows predict.</param>
internal sealed record OutlierRow(int Row, string Where, double LevelDbm, double MissDb);

/// <summary>What a fit reports of one receiver. Levels are in <paramref name="Unit"/>.</summary>
/// <param name="PredictedDb">Under the proposal.</param>
/// <param name="FloorDbm">The fitted power that no pattern moves; null where there is none.</param>
/// <param name="SuspectElements">Those that seem dead; null unless the readings resolve single elements.</param>
internal sealed record FittedReceiver(
    string? Name,
    double Weight,
    string Unit,
    string Method,
    [property: JsonIgnore] double? PredictedDb,
    double[]? PredictedIntervalDbm,
    double? SpectralEfficiency,
    double BestMeasuredDbm,
    double HeldOutErrorDb,
    double SpreadDb,
    double? FloorDbm,
    IReadOnlyList<int>? SuspectElements,
    IReadOnlyList<OutlierRow> Outliers,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double?[]? PredictionsDbm
)
{
    [JsonIgnore]
    public bool IsMostlyWaves { get; private init; }

    public double? PowerDbm => Unit == "dBm" ? PredictedDb : null;

    public double? GainDb => Unit == "dB" ? PredictedDb : null;

    public static FittedReceiver Of(LogFit fit, int index, byte[][]? toPredict)
    {
        var receiver = fit.Log.Receivers[index];
        var own = fit.Receivers[index];
        var prediction = own.CanPropose ? fit.Predictions?[index] : null;
        var outliers = own.Outliers.Select(row => new OutlierRow(
            fit.Log.Rows[row].Number,
            fit.Log.Rows[row].Where,
            own.LevelsDb[row],
            own.MissDb(row)
        ));
        return new(
            receiver.Name,
            receiver.Weight,
            receiver.Unit,
            own.Method,
            prediction?.LevelDb,
            prediction is null ? null : [prediction.LowDb, prediction.HighDb],
            prediction is null ? null : fit.Rate(index, prediction.LevelDb),
            fit.BestMeasuredDb[index],
            own.ErrorDb,
            own.SpreadDb,
            own.Floor is > 0 and var floor ? Decibels.FromPower(floor) : null,
            own.SuspectElements(),
            [.. outliers],
            toPredict?.Select(pattern => fit.PredictDb(index, pattern)).ToArray()
        )
        {
            IsMostlyWaves = own.IsMostlyWaves,
        };
    }
}
