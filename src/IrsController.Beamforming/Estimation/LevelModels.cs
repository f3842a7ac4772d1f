using System.Numerics;
using IrsController.Beamforming.Solvers;

namespace IrsController.Beamforming.Estimation;

internal readonly record struct Sample(byte[] Pattern, Reading Reading);

/// <summary>Predicts the level that a pattern gives.</summary>
internal interface ILevelModel
{
    string Method { get; }

    double PredictDb(byte[] pattern);

    /// <summary>The pattern with the highest predicted level.</summary>
    byte[] Propose();
}

internal sealed class ChannelLevelModel(string method, Channel channel, StateTable table) : ILevelModel
{
    public string Method => method;

    public double PredictDb(byte[] pattern) => LinkFigures.GainDb(channel.Response(pattern, table), channel.Shape);

    public byte[] Propose()
    {
        // With one stream the rate rises with the gain, so any signal-to-noise ratio leads to the same pattern.
        var states = new byte[channel.Elements];
        var snrDb = -LinkFigures.GainDb([.. channel.Cascaded, .. channel.Direct], LinkShape.Scalar);
        new RefinedSolver(new SolverSettings(), double.IsFinite(snrDb) ? snrDb : 0).Solve(channel, table, states);
        return states;
    }
}

/// <summary>
/// The blind model: each element adds its own share to the amplitude, whatever the channel behind it. It is the conditional sample mean,
/// repeated on the residuals so that elements do not act as each other's noise. It sees only what moves against a part that stays still.
/// </summary>
internal sealed class AdditiveModel : ILevelModel
{
    private const int Passes = 12;
    private const double RidgePerControl = 0.2;

    private readonly StateTable table;
    private readonly Complex[] pulls;
    private readonly double floor;
    private double offset;

    public AdditiveModel(IReadOnlyList<Sample> samples, StateTable table, Action checkpoint)
    {
        this.table = table;
        pulls = new Complex[samples[0].Pattern.Length];
        var residuals = samples.Select(sample => Decibels.ToAmplitude(sample.Reading.LevelDb)).ToArray();
        (floor, offset) = (residuals.Min(), residuals.Average());
        residuals = [.. residuals.Select(amplitude => amplitude - offset)];
        var column = new double[samples.Count];
        for (var visit = 0; visit < Passes * pulls.Length; visit++)
        {
            checkpoint();
            Refit(visit % pulls.Length, Complex.One);
            Refit(visit % pulls.Length, Complex.ImaginaryOne);
        }

        void Refit(int control, Complex axis)
        {
            for (var t = 0; t < column.Length; t++)
            {
                column[t] = table[samples[t].Pattern[control]].Along(axis);
            }

            var (mean, ridge) = (column.Average(), RidgePerControl * pulls.Length);
            var (slope, curvature) = (-ridge * pulls[control].Along(axis), ridge);
            for (var t = 0; t < column.Length; t++)
            {
                slope += (column[t] - mean) * residuals[t];
                curvature += (column[t] - mean) * (column[t] - mean);
            }

            var step = slope / curvature;
            pulls[control] += axis * step;
            offset -= mean * step;
            for (var t = 0; t < column.Length; t++)
            {
                residuals[t] -= (column[t] - mean) * step;
            }
        }
    }

    public string Method => "ConditionalMean";

    public double PredictDb(byte[] pattern) =>
        2
        * Decibels.FromPower(
            Math.Max(floor, offset + pattern.Select((state, m) => table[state].Along(pulls[m])).Sum())
        );

    public byte[] Propose() => Array.ConvertAll(pulls, table.Toward);
}
