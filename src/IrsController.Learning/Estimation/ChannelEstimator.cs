using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Readings;
using IrsController.Learning.Estimation.Waves;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// Learns a channel from patterns and their readings, be they powers or responses of any shape. It needs the surface's
/// grid, but neither pitch nor frequency. Each fit starts from the last, so readings can be added as they come.
/// </summary>
internal sealed class ChannelEstimator
{
    /// <summary>No surface lifts a reading this far above a typical one, and more would swamp the arithmetic.</summary>
    private const double HighestDb = 100;

    /// <summary>The first readings, this many at most, say what is typical.</summary>
    private const int TypicalReadings = 24;

    /// <summary>Multiply-adds for one step of a fit: some seconds on a Pi.</summary>
    private const double MostStepWork = 2.5e10;

    /// <summary>The two rows of a response share their overlaps, so half again as many fit in that work.</summary>
    private const double ResponseSaving = 1.5;

    /// <summary>The log evidence of a wave that is hardly ever false, though its shape may still be off.</summary>
    private const double RoughWaveEvidence = 25;

    private readonly SurfaceModel surface;
    private readonly ControlGrid grid;
    private readonly Random random;
    private readonly Action checkpoint;
    private readonly List<Reading> readings = [];
    private readonly List<bool> confirmed = [];
    private readonly Dictionary<int, int> latestOfPattern = [];
    private readonly List<ScalarEstimator> estimators = [];
    private StateTable table;
    private PatternSet patterns;
    private OutputBasis? basis;
    private double unitDb = double.NaN;
    private bool arePowers;

    public ChannelEstimator(SurfaceModel surface, int seed, Action checkpoint)
    {
        this.surface = surface;
        table = surface.Table;
        grid = new ControlGrid(surface);
        patterns = new PatternSet(table, surface.Map.Controls);
        random = new Random(seed);
        this.checkpoint = checkpoint;
    }

    /// <summary>Null if nothing is known before the readings.</summary>
    public ChannelPrior? Prior { get; init; }

    public int Count => readings.Count;

    public Action Checkpoint => checkpoint;

    /// <summary>Of the last fit's strongest component. It compares with that of <see cref="Afresh"/>.</summary>
    public double LogEvidence => estimators[0].Hypotheses[0].LogEvidence;

    /// <summary>Whether the last fit has found paths that are at least roughly right.</summary>
    public bool HasRoughPaths =>
        estimators[0].Hypotheses[0] is var best
        && (best.WaveEvidence > RoughWaveEvidence || best.IsSettled)
        && !best.PicksItsReadings;

    /// <summary>The most readings that a fit can take, for time and memory.</summary>
    public static int MostReadings(int controls, bool arePowers)
    {
        var perReading = arePowers ? 1 : 2;
        var unknowns = 2.0 * controls;
        var overRows = Math.Min(
            ScatterCovariance.MaxSize / perReading,
            Math.Sqrt(2 * MostStepWork / unknowns) / perReading * (arePowers ? 1 : ResponseSaving)
        );
        var overPaths =
            unknowns > ScatterCovariance.MaxSize ? 0 : MostStepWork / StepCost.PerRowOverPaths(unknowns) / perReading;
        return (int)Math.Min(Sample.MostInOneFit, Math.Max(overRows, overPaths));
    }

    /// <summary>The powers of the last fit as a single wave explains them. Null for responses, and for too many.</summary>
    public ChannelFit? AsSingleWave(ChannelFit last) =>
        estimators[0].Data is { ArePowers: true, Count: <= PowerScan.MostReadings } data
            ? new(last, new(data, grid, random, checkpoint), data, unitDb, random.Next())
            : null;

    /// <param name="sample">With one state per control.</param>
    public void Add(Sample sample)
    {
        var hash = new HashCode();
        hash.AddBytes(sample.Pattern);
        var key = hash.ToHashCode();
        var agrees =
            latestOfPattern.TryGetValue(key, out var earlier)
            && patterns[earlier].AsSpan().SequenceEqual(sample.Pattern)
            && Math.Abs(readings[earlier].LevelDb - sample.Reading.LevelDb) < OutlierRule.AgreementDb;
        if (agrees)
        {
            confirmed[earlier] = true;
        }

        latestOfPattern[key] = Count;
        confirmed.Add(agrees);
        patterns.Add(sample.Pattern);
        readings.Add(sample.Reading);
    }

    /// <summary>The next fit goes by a table that differs a little, and still starts from the last.</summary>
    public void Use(StateTable similar)
    {
        table = similar;
        patterns = new PatternSet(patterns, similar);
    }

    /// <summary>
    /// An estimator of the same samples in the same units, for another table, that has fitted nothing.
    /// </summary>
    public ChannelEstimator Afresh(StateTable other)
    {
        var fresh = new ChannelEstimator(surface with { Table = other }, random.Next(), checkpoint)
        {
            arePowers = arePowers,
            unitDb = unitDb,
            basis = basis,
            Prior = Prior,
        };
        foreach (var (t, reading) in readings.Index())
        {
            fresh.Add(new(patterns[t], reading));
        }

        return fresh;
    }

    /// <summary>Any reading, as the last fit's strongest component would see it: a response, or an amplitude.</summary>
    public Complex StrongestComponentOf(Reading reading) =>
        basis!.Project([OutputsOf(reading)])[0][0] / Decibels.ToAmplitude(unitDb);

    /// <param name="thorough">Tries more starts and steps, as suits a last fit.</param>
    /// <returns>A fit that stays as it is when more readings are added.</returns>
    public ChannelFit Fit(bool thorough = false)
    {
        if (double.IsNaN(unitDb))
        {
            arePowers = readings.Exists(reading => reading.Response is null);
            unitDb = readings.Select(reading => reading.LevelDb).Median();
            basis = arePowers ? OutputBasis.ForPowers : new OutputBasis(readings[0].Shape.Length, random);
        }

        var most = MostReadings(grid.Controls, arePowers);
        if (Count > most)
        {
            throw new InputException(
                $"{Count} readings of {grid.Controls} elements or groups are more than can be fitted in "
                    + $"reasonable time and memory. Use at most {most}, or switch elements together."
            );
        }

        var unit = Decibels.ToAmplitude(unitDb);
        Complex[][] outputs = [.. readings.Select(OutputsOf)];
        basis = basis!.Adapted(outputs, checkpoint);
        var drifts = new Complex[Count];
        Array.Fill(drifts, unit);
        foreach (var (index, values) in basis.Project(outputs).Index())
        {
            if (index == estimators.Count)
            {
                estimators.Add(new ScalarEstimator(grid, index == 0 ? Prior : null, random, checkpoint));
            }

            Complex[] scaled = [.. values.Zip(drifts, Complex.Divide)];
            estimators[index].Fit(new(patterns, scaled, [.. confirmed], arePowers, Typical(scaled)), thorough);
            if (index == 0)
            {
                // The strongest component shows the drift best.
                drifts = [.. drifts.Select((_, t) => unit * estimators[0].Hypotheses[0].Instrument.DriftAt(t))];
            }
        }

        var shape = arePowers ? LinkShape.Scalar : readings[0].Shape;
        var posterior = new ChannelPosterior(patterns, shape, basis, estimators, outputs, drifts, random.Next());
        return new ChannelFit(posterior, estimators[0].Hypotheses[0], table, unitDb, random.Next());
    }

    private Complex[] OutputsOf(Reading reading)
    {
        Complex[] outputs = arePowers ? [Decibels.ToAmplitude(reading.LevelDb)] : reading.Response!;
        var excessDb = reading.LevelDb - unitDb - HighestDb;
        return excessDb > 0 ? Array.ConvertAll(outputs, value => value * Decibels.ToAmplitude(-excessDb)) : outputs;
    }

    private static double Typical(Complex[] values)
    {
        var magnitudes = Array.ConvertAll(values, value => value.Magnitude);
        return Math.Max(1e-6, magnitudes.Take(TypicalReadings).Median());
    }
}
