using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Terms;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>The waves of one hypothesis. A wave stays only while it adds more evidence than chance would.</summary>
internal sealed class WaveSet(ControlGrid grid, Wave? first) : IModelTerm
{
    /// <summary>The amplitude's two parts, and the shapes.</summary>
    private const int FeaturesPerWave = 2 + ControlGrid.Shapes;

    /// <summary>Beyond about this, a change of a wave's shape is no longer linear.</summary>
    private const double LinearRad = 1;

    /// <summary>A curvature turns the phase half as much as a slope, on average over the surface.</summary>
    private const double CurvatureStepRad = 2 * LinearRad;

    /// <summary>
    /// A first wave needs this much less log evidence, since the next readings will put it to the test.
    /// </summary>
    private const double FirstWaveAllowance = 2;

    /// <summary>A wave needs this much less to stay than to enter.</summary>
    private const double Hysteresis = 1.5;

    /// <summary>On the smallest surface too, a wave needs the log evidence of its amplitude's two parts.</summary>
    private const double LeastEvidence = 2;

    // A wave has seven unknowns, so it needs about as many rows, and controls to tell it from scatter.
    private const int RowsPerWave = 6;
    private const int ControlsPerWave = 8;

    // Each wave costs a pass over the controls for each feature, so a large surface gets fewer.
    private const int MostWavesOfAny = 20;
    private const int MostWavesOfLargest = 4;
    private const int MostWavesTimesControls = 1 << 17;

    // One search transforms at most this many bins, over all its curvatures, and evaluates its highest peaks.
    private const int MostSearchedBins = 1 << 22;
    private const int CandidatesPerSearch = 8;

    // Further waves from the same search must not be sidelobes of its best: they need more evidence, a third of the
    // best one's, and to explain other rows.
    private const double FurtherWaveMargin = 2;
    private const double FurtherWaveDivisor = 3;
    private const double MostSquaredCorrelation = 0.1;

    // A weaker wave shares one hop with the strongest, and its other hop is a longer echo. So its curvature is a share
    // of the strongest one's: this mean and deviation, with a part of the typical curvature for when that is flat.
    private const double EchoCurvatureShare = 0.7;
    private const double EchoCurvatureSpread = 0.3;
    private const double LeastCurvatureSpread = 0.1;
    private static readonly double[] SearchedEchoShares = [0.4, 0.9];

    private List<Wave> waves = first is null ? [] : [first];
    private double[] evidence = [];
    private Feature[] features = [];

    public int Count => waves.Count;

    /// <summary>At each control.</summary>
    public double Power => waves.Sum(wave => wave.Amplitude.Power());

    /// <summary>What a unit of each of its last features adds to the paths.</summary>
    public double[][] FeaturePaths { get; private set; } = [];

    public double BestEvidence => evidence.DefaultIfEmpty().Max();

    public double LogPrior => waves.Sum(grid.LogPrior);

    private double Threshold =>
        Math.Max(LeastEvidence, Math.Log(grid.Controls) - (Count == 0 ? FirstWaveAllowance : 0));

    private int MostWaves =>
        Math.Min(
            Math.Max(MostWavesOfLargest, MostWavesTimesControls / grid.Controls),
            Math.Clamp(grid.Controls / ControlsPerWave, 1, MostWavesOfAny)
        );

    public Complex[] Sum()
    {
        var paths = new Complex[grid.Controls];
        waves.ForEach(wave => ComplexVectors.AddScaled(wave.PathsOn(grid), wave.Amplitude, paths));
        return paths;
    }

    public IReadOnlyList<Feature> Features(LinearRows rows)
    {
        waves = [.. waves.OrderByDescending(wave => wave.Amplitude.Power())];
        var paths = new List<double[]>();
        var priors = new List<(double Variance, double Included)>();
        foreach (var wave in waves)
        {
            var phasors = wave.PathsOn(grid);
            var phase = wave.Amplitude.UnitOr(1);
            paths.AddRange([Scaled(phasors, phase, null), Scaled(phasors, Complex.ImaginaryOne * phase, null)]);
            var across = rows.Across(wave.Variance, waves[0].Variance);
            priors.AddRange([(wave.Variance / 2, 0), (across, 0)]);
            for (var shape = 0; shape < ControlGrid.Shapes; shape++)
            {
                paths.Add(Scaled(phasors, Complex.ImaginaryOne * wave.Amplitude, grid.Shape[shape]));
                priors.Add(ShapePrior(wave, shape));
            }
        }

        FeaturePaths = [.. paths];
        features =
        [
            .. rows.Respond(FeaturePaths)
                .Zip(priors, (column, prior) => new Feature(column, prior.Variance, prior.Included)),
        ];
        return features;
    }

    public void Learn(TermWeights own)
    {
        evidence = new double[Count];
        for (var k = 0; k < Count; k++)
        {
            var at = k * FeaturesPerWave;
            var radians = waves[k].Radians.ToArray();
            for (var shape = 0; shape < radians.Length; shape++)
            {
                var step = own[at + 2 + shape] - features[at + 2 + shape].Included;
                radians[shape] += Math.Clamp(step, -LinearRad, LinearRad);
            }

            var amplitude = own.Pair(at) * waves[k].Amplitude.UnitOr(1);
            var along = own.Variance(at);
            var across = own.Variance(at + 1);
            var priors = features[at].Variance * features[at + 1].Variance;
            evidence[k] =
                0.5
                * (own[at] * own[at] / along + own[at + 1] * own[at + 1] / across + Math.Log(along * across / priors));
            evidence[k] += grid.LevelLogOdds(radians);
            waves[k] = waves[k] with
            {
                Radians = radians,
                Amplitude = amplitude,
                Variance = amplitude.Power() + along + across,
            };
        }
    }

    /// <summary>Drops the wave that the readings least need, or adds those that they ask for.</summary>
    /// <param name="seesMirror">The readings tell a channel from its conjugate.</param>
    public bool Revise(LinearPosterior posterior, bool seesMirror)
    {
        var weakest = Array.IndexOf(evidence, evidence.DefaultIfEmpty().Min());
        var dropped =
            weakest >= 0 && evidence[weakest] < Threshold - (Count == 1 ? FirstWaveAllowance : 0) - Hysteresis;
        if (dropped)
        {
            waves.RemoveAt(weakest);
        }

        var before = Count;
        if (Count < Math.Min(MostWaves, posterior.Rows.Count / (double)RowsPerWave))
        {
            Grow(posterior, seesMirror);
        }

        return dropped || Count > before;
    }

    private static double[] Scaled(Complex[] phasors, Complex factor, double[]? shape)
    {
        var parts = new double[2 * phasors.Length];
        var values = parts.AsComplex();
        for (var c = 0; c < phasors.Length; c++)
        {
            values[c] = (factor * phasors[c]).Times(shape?[c] ?? 1);
        }

        return parts;
    }

    /// <summary>The amplitude of a further wave, and the log evidence that it would add.</summary>
    private (Wave Wave, double Evidence) Evaluate(
        double[] radians,
        double[][] columns,
        double[][] solved,
        double[] dualWeights
    )
    {
        var gradient = new Complex(RealRows.Dot(columns[0], dualWeights), RealRows.Dot(columns[1], dualWeights));
        var xx = Math.Max(0, RealRows.Dot(columns[0], solved[0]));
        var yy = Math.Max(0, RealRows.Dot(columns[1], solved[1]));
        var xy = RealRows.Dot(columns[0], solved[1]);
        var variance = 2 * gradient.Power() / Math.Pow(xx + yy, 2);
        var ridge = 1 / variance;
        var determinant = (xx + ridge) * (yy + ridge) - xy * xy;
        var amplitude =
            new Complex(
                (yy + ridge) * gradient.Real - xy * gradient.Imaginary,
                (xx + ridge) * gradient.Imaginary - xy * gradient.Real
            ) / determinant;
        var evidence = 0.5 * (amplitude.Along(gradient) - Math.Log(determinant * variance * variance));
        evidence += grid.LevelLogOdds(radians);
        return (new(radians, amplitude, amplitude.Power()), double.IsFinite(evidence) ? evidence : 0);
    }

    private void Grow(LinearPosterior posterior, bool seesMirror)
    {
        var rows = posterior.Rows;
        double[][] curvatures =
            Count == 0
                ? grid.Curvatures(MostSearchedBins / grid.Spectrum.Real.Length, bothSigns: seesMirror)
                :
                [
                    .. SearchedEchoShares.Select(share =>
                        (double[])
                            [0, 0, .. waves[0].Radians.Skip(ControlGrid.Slopes).Select(curvature => share * curvature)]
                    ),
                ];
        var size = Math.Sqrt(RealRows.Dot(posterior.Scatter, posterior.Scatter)) + 1e-100;
        Complex[] gradient = [.. posterior.Scatter.AsComplex().ToArray().Select(value => value.Times(1 / size))];
        var shapes = WaveSearch.Candidates(grid, gradient, curvatures, CandidatesPerSearch, rows.Checkpoint);
        var columns = rows.Respond([
            .. shapes
                .Select(grid.Phasors)
                .SelectMany(phasors =>
                    (double[][])[Scaled(phasors, 1, null), Scaled(phasors, Complex.ImaginaryOne, null)]
                ),
        ]);
        var solved = posterior.SolveFor(columns).DualWeights;
        var evaluated = shapes
            .Select((radians, i) => Evaluate(radians, columns[(2 * i)..], solved[(2 * i)..], posterior.DualWeights))
            .ToArray();
        var added = new List<int>();
        foreach (var i in Enumerable.Range(0, shapes.Length).OrderByDescending(i => evaluated[i].Evidence))
        {
            var needed =
                added.Count == 0
                    ? Threshold
                    : Math.Max(Threshold + FurtherWaveMargin, evaluated[added[0]].Evidence / FurtherWaveDivisor);
            if (
                evaluated[i].Evidence > needed
                && Count < MostWaves
                && added.TrueForAll(j => SquaredCorrelation(i, j) < MostSquaredCorrelation)
            )
            {
                added.Add(i);
                waves.Add(evaluated[i].Wave);
            }
        }

        double SquaredCorrelation(int i, int j) => Overlap(i, j) / Math.Sqrt(Overlap(i, i) * Overlap(j, j));

        double Overlap(int i, int j) =>
            Enumerable
                .Range(0, 4)
                .Sum(part => Math.Pow(RealRows.Dot(columns[2 * i + part / 2], solved[2 * j + part % 2]), 2));
    }

    /// <summary>The prior of one step's change. A slope may be anything, so only linearity bounds it.</summary>
    private (double Variance, double Included) ShapePrior(Wave wave, int shape)
    {
        if (shape < ControlGrid.Slopes)
        {
            return (LinearRad * LinearRad, 0);
        }

        var strongest = waves[0].Radians[shape];
        var isStrongest = ReferenceEquals(wave, waves[0]);
        var mean = isStrongest ? 0 : EchoCurvatureShare * strongest;
        var spread = isStrongest
            ? grid.TypicalCurvatureRad(shape)
            : EchoCurvatureSpread * Math.Abs(strongest) + LeastCurvatureSpread * grid.TypicalCurvatureRad(shape);
        var variance = 1 / (1 / (spread * spread) + 1 / (CurvatureStepRad * CurvatureStepRad));
        return (variance, (wave.Radians[shape] - mean) * variance / (spread * spread));
    }
}
