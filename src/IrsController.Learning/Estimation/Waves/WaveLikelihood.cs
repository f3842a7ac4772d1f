using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming;
using IrsController.Learning.Estimation.Readings;

namespace IrsController.Learning.Estimation.Waves;

/// <summary>
/// The simple explanation of powers: level x (|direct + wave|^2 + floor). The wave gives a random pattern a power of 1.
/// </summary>
/// <param name="Responses">The wave's own, under each pattern: all real parts, then all imaginary ones.</param>
internal sealed record SingleWave(Wave Shape, float[] Responses, Complex Direct, double Floor)
{
    public double[] Radians => Shape.Radians;

    public double LogLikelihood { get; init; }

    public double Level { get; init; }

    /// <summary>Of the logarithm of a power.</summary>
    public double NoiseVariance { get; init; }

    public ScalarChannel ChannelOn(ControlGrid grid) =>
        new(
            Direct.Times(Math.Sqrt(Level)),
            Array.ConvertAll(Shape.PathsOn(grid), phasor => phasor.Times(Math.Sqrt(Level / grid.Controls)))
        );
}

/// <summary>
/// How well a single wave explains powers, with the level and the noise integrated out. Nothing is linearised, so it
/// holds for readings that are few, noisy or mostly floor. Errors are those of the powers' fourth roots, which suits
/// both an instrument's noise in dB and the fades that other waves cause. One counts as 12 dB at most.
/// </summary>
internal sealed class WaveLikelihood
{
    // The direct path's amplitude and the floor are as likely in any decade, from nothing to beyond the beam itself.
    private static readonly (double Least, double Most) DirectRange = (0.02, 40);
    private const double LeastFloor = 0.02;

    // But a surface is mostly put where the direct path is blocked, so one below this amplitude is so much likelier.
    private const double BlockedAmplitude = 0.2;
    private const double BlockedOdds = 4;

    // Their grid, whose first amplitude stands for all those that are too weak to show.
    private static readonly (double Amplitude, int Phases, double Share)[] Directs =
    [
        (0.05, 1, 0.32),
        (0.4, 8, 0.15),
        (1.2, 8, 0.15),
        (4, 8, 0.16),
        (15, 8, 0.22),
    ];
    private const int Floors = 5;

    // The noise leans towards 1.5 dB, with the weight of four readings. The floor may be steady, or be other waves,
    // which then add their fading to the noise: up to that of a Rayleigh channel.
    private const double PriorNoiseVariance = 0.12;
    private const double PriorReadings = 4;
    private const double RayleighVariance = 1.25;

    private readonly Observations data;
    private readonly ControlGrid grid;
    private readonly int[] readings;
    private readonly float[] roots;
    private readonly float[] present;
    private readonly float[] model;

    /// <param name="readings">Those of the data that count.</param>
    public WaveLikelihood(Observations data, ControlGrid grid, int[] readings)
    {
        (this.data, this.grid, this.readings) = (data, grid, readings);
        model = new float[(readings.Length / Vector<float>.Count + 1) * Vector<float>.Count];
        roots = new float[model.Length];
        present = new float[model.Length];
        present.AsSpan(0, readings.Length).Fill(1);
        foreach (var (i, t) in readings.Index())
        {
            roots[i] = (float)Math.Sqrt(data.Values[t].Real / data.TypicalAmplitude);
        }
    }

    private double MostFloor => grid.Controls;

    /// <summary>Of a wave's direct path and floor, per decade.</summary>
    public double LogPrior(SingleWave wave) =>
        wave.Direct.Magnitude != Math.Clamp(wave.Direct.Magnitude, DirectRange.Least, DirectRange.Most)
        || wave.Floor != Math.Clamp(wave.Floor, LeastFloor, MostFloor)
            ? double.NegativeInfinity
            : Math.Log(wave.Direct.Magnitude < BlockedAmplitude ? BlockedOdds : 1);

    public SingleWave Of(Wave shape, Complex direct, double floor)
    {
        var phasors = shape.PathsOn(grid);
        var responses = new float[2 * model.Length];
        foreach (var (i, t) in readings.Index())
        {
            var response = data.Patterns.Respond(t, phasors).Times(1 / Math.Sqrt(grid.Controls));
            (responses[i], responses[model.Length + i]) = ((float)response.Real, (float)response.Imaginary);
        }

        return Weighed(new(shape, responses, direct, floor));
    }

    /// <summary>A wave with each direct path and floor of the grid, and the log of each one's prior share.</summary>
    public IEnumerable<(SingleWave Wave, double LogPrior)> OnGrid(Wave shape)
    {
        var wave = Of(shape, 0, 1);
        return from direct in Directs
            from phase in Enumerable.Range(0, direct.Phases)
            from step in Enumerable.Range(0, Floors)
            let value = Complex.FromPolarCoordinates(direct.Amplitude, Math.Tau * phase / direct.Phases)
            let floor = LeastFloor * Math.Pow(MostFloor / LeastFloor, (step + 0.5) / Floors)
            let weighed = Weighed(wave with { Direct = value, Floor = floor })
            select (weighed, LogPrior(weighed) + Math.Log(direct.Share / direct.Phases));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SingleWave Weighed(SingleWave wave)
    {
        var match = Vector<float>.Zero;
        var norm = Vector<float>.Zero;
        for (var i = 0; i < model.Length; i += Vector<float>.Count)
        {
            var x = new Vector<float>(wave.Responses, i) + new Vector<float>((float)wave.Direct.Real);
            var y =
                new Vector<float>(wave.Responses, model.Length + i) + new Vector<float>((float)wave.Direct.Imaginary);
            var power = x * x + y * y + new Vector<float>((float)wave.Floor);
            var root = Vector.SquareRoot(Vector.SquareRoot(power)) * new Vector<float>(present, i);
            root.CopyTo(model, i);
            match += root * new Vector<float>(roots, i);
            norm += root * root;
        }

        var scale = Vector.Sum(match) / Vector.Sum(norm);
        var squares = Vector<float>.Zero;
        for (var i = 0; i < model.Length; i += Vector<float>.Count)
        {
            var error = new Vector<float>(roots, i) - new Vector<float>(model, i) * scale;
            squares += Vector.Min(error * error, Vector<float>.One);
        }

        // A small change of a fourth root is a quarter of that of the logarithm.
        var found = 16 * Vector.Sum(squares);
        var freedom = readings.Length - 1 + PriorReadings;
        var fading = Math.Min(RayleighVariance, 2 * wave.Floor / (1 + wave.Floor + wave.Direct.Power()));
        return wave with
        {
            LogLikelihood = Math.Max(Given(PriorNoiseVariance), Given(PriorNoiseVariance + fading)),
            Level = Math.Pow(scale, 4) * data.TypicalAmplitude * data.TypicalAmplitude,
            NoiseVariance = (found + PriorReadings * PriorNoiseVariance) / freedom,
        };

        double Given(double prior) =>
            (PriorReadings * Math.Log(prior) - freedom * Math.Log(found + PriorReadings * prior)) / 2;
    }
}
