using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Following;

/// <summary>A learnt channel whose paths have turned by the <see cref="PanelShapes"/> since it was learnt.</summary>
internal sealed class MovingChannel
{
    private const double DbPerNeper = 8.685889638065037;

    private readonly Channel learnt;
    private readonly PanelShapes shapes;
    private readonly StateTable table;

    /// <summary>What each element adds to the logarithm of the amplitude, near the trained pattern.</summary>
    private readonly Complex[] sensitivities;

    public MovingChannel(Channel channel, byte[] trained, PanelShapes shapes, StateTable table)
    {
        learnt = Channel.FromCascade(
            channel.Elements,
            channel.Shape,
            channel.Direct.ToArray(),
            channel.ToCascade().ToArray()
        );
        this.shapes = shapes;
        this.table = table;
        var response = learnt.Response(trained, table);
        var power = Math.Max(double.Epsilon, ComplexVectors.NormSquared(response));
        sensitivities =
        [
            .. Enumerable.Range(0, learnt.Elements).Select(m => ComplexVectors.Dot(response, Path(m)) / power),
        ];
    }

    /// <summary>An element does best in the state whose product with this has the largest real part.</summary>
    public Complex Sensitivity(int element, ReadOnlySpan<double> turn) =>
        sensitivities[element] * Turned(element, turn);

    /// <summary>The level under a pattern, and in <paramref name="slopes"/> its dB per radian of each shape.</summary>
    /// <param name="coherence">From 1 where the phase against the direct path is known, to 0 where it is not.</param>
    public double LevelDb(byte[] states, ReadOnlySpan<double> turn, double coherence, Span<double> slopes)
    {
        var weights = new Complex[states.Length];
        var reflected = new Complex[learnt.Shape.Length];
        for (var m = 0; m < states.Length; m++)
        {
            weights[m] = table[states[m]] * Turned(m, turn);
            ComplexVectors.AddScaled(Path(m), weights[m], reflected);
        }

        var beat = 2 * coherence * ComplexVectors.Dot(learnt.Direct, reflected).Real;
        var power = Math.Max(
            1e-300,
            ComplexVectors.NormSquared(learnt.Direct) + ComplexVectors.NormSquared(reflected) + beat
        );
        ComplexVectors.AddScaled(learnt.Direct, coherence, reflected);
        slopes.Clear();
        for (var m = 0; m < states.Length; m++)
        {
            var slope = -DbPerNeper * (weights[m] * ComplexVectors.Dot(reflected, Path(m))).Imaginary / power;
            var values = shapes.At(m);
            for (var shape = 0; shape < PanelShapes.Count; shape++)
            {
                slopes[shape] += slope * values[shape];
            }
        }

        return Decibels.FromPower(power / learnt.Shape.Subcarriers);
    }

    public Channel After(ReadOnlySpan<double> turn)
    {
        var length = learnt.Shape.Length;
        var cascaded = new Complex[learnt.Elements * length];
        for (var m = 0; m < learnt.Elements; m++)
        {
            ComplexVectors.AddScaled(Path(m), Turned(m, turn), cascaded.AsSpan(m * length, length));
        }

        return Channel.FromCascade(learnt.Elements, learnt.Shape, learnt.Direct.ToArray(), cascaded);
    }

    private Complex Turned(int element, ReadOnlySpan<double> turn) =>
        Complex.FromPolarCoordinates(1, shapes.Phase(element, turn));

    private ReadOnlySpan<Complex> Path(int element) =>
        learnt.Cascaded.Slice(element * learnt.Shape.Length, learnt.Shape.Length);
}
