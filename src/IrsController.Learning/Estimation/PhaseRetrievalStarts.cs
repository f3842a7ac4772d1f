using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Learning.Estimation.Linear;
using IrsController.Learning.Estimation.Readings;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// First guesses at a channel without waves, from many powers: descents on the amplitudes' error, each from its own
/// random start. Large errors are clipped, since they may be outliers.
/// </summary>
internal sealed class PhaseRetrievalStarts
{
    // Heavy-ball descent, long enough to reach the basin that the fit's own steps then finish.
    private const int Iterations = 150;
    private const double Momentum = 0.85;

    // Power iterations for the spectral start and for the step size. Neither need be exact.
    private const int SpectralIterations = 20;
    private const int StepSizeIterations = 8;

    /// <summary>Taken from each reading's weight of 0 to 1, so that weak readings repel the spectral start.</summary>
    private const double SpectralOffset = 0.3;

    // Readings times controls times starts, which leaves a large fit one start of each kind.
    private const double MostWork = 2e6;
    private const int FewestStarts = 2;
    private const int MostStarts = 32;

    private readonly Observations data;
    private readonly LinearRows rows;
    private readonly double typicalPower;

    private PhaseRetrievalStarts(Observations data, Action checkpoint)
    {
        this.data = data;
        rows = new LinearRows(data.Patterns, 2, checkpoint);
        for (var n = 0; n < rows.Count; n++)
        {
            rows.Gains[n] = n % 2 == 0 ? Complex.One : -Complex.ImaginaryOne;
        }

        typicalPower = data.Values.Select(value => value.Power()).Median() + 1e-12;
    }

    /// <returns>The best guesses, each with the mean squared error of its amplitudes.</returns>
    public static IEnumerable<(ScalarChannel Paths, double Misfit)> Best(
        Observations data,
        int count,
        Random random,
        Action checkpoint
    )
    {
        var starts = (int)Math.Clamp(MostWork / data.Count / data.Patterns.Controls, FewestStarts, MostStarts);
        return new PhaseRetrievalStarts(data, checkpoint)
            .Descend(starts, random)
            .OrderBy(each => each.Misfit)
            .Take(count);
    }

    /// <summary>The direct path follows the paths, as one more value.</summary>
    private static ref Complex Direct(double[] channel) => ref channel.AsComplex()[^1];

    private IEnumerable<(ScalarChannel Paths, double Misfit)> Descend(int starts, Random random)
    {
        var channels = RealRows.Zeros(starts, rows.Unknowns + 2);
        Array.ForEach(channels, channel => random.NextGaussians(channel.Length / 2).CopyTo(channel.AsComplex()));

        // Strong readings come from patterns that resemble the channel, which draws half of the starts towards it.
        for (var iteration = 0; iteration < SpectralIterations; iteration++)
        {
            BackProjected(channels[..(starts / 2)], (response, amplitude) =>
                    response.Times(amplitude * amplitude / (amplitude * amplitude + typicalPower) - SpectralOffset)
                )
                .CopyTo(channels, 0);
            Array.ForEach(channels, channel => Normalise(channel, iteration == SpectralIterations - 1, random));
        }

        var step = StepSize(channels[^1]);
        var velocities = RealRows.Zeros(starts, rows.Unknowns + 2);
        for (var iteration = 0; iteration < Iterations; iteration++)
        {
            var gradients = BackProjected(channels, (response, amplitude) =>
                response.UnitOr(1).Times(Error(response, amplitude))
            );
            for (var start = 0; start < starts; start++)
            {
                RealRows.AddWeighted([velocities[start], gradients[start]], [Momentum - 1, step], velocities[start]);
                RealRows.AddWeighted([velocities[start]], [1], channels[start]);
            }
        }

        return channels.Zip(rows.Respond(channels), (channel, column) =>
            (
                new ScalarChannel(Direct(channel), channel.AsComplex()[..^1].ToArray()),
                column
                    .AsComplex()
                    .ToArray()
                    .Select((response, t) => Math.Pow(Error(response + Direct(channel), data.Values[t].Real), 2))
                    .Average()
            )
        );
    }

    private double Error(Complex response, double amplitude) =>
        Math.Clamp(amplitude - Math.Sqrt(response.Power()), -Math.Sqrt(typicalPower), Math.Sqrt(typicalPower));

    /// <summary>With two states a start could become real, and would then stay so; the jolt prevents that.</summary>
    private void Normalise(double[] channel, bool jolt, Random random)
    {
        var scale = Math.Sqrt(typicalPower / (RealRows.Dot(channel, channel) + 1e-300));
        foreach (ref var value in channel.AsComplex())
        {
            value =
                value.Times(scale) + random.NextGaussian().Times(jolt ? Math.Sqrt(typicalPower / channel.Length) : 0);
        }
    }

    /// <summary>One over the largest eigenvalue of the patterns' Gram matrix, by power iteration.</summary>
    private double StepSize(double[] vector)
    {
        var growth = 1.0;
        for (var iteration = 0; iteration < StepSizeIterations; iteration++)
        {
            var next = BackProjected([vector], (response, _) => response)[0];
            growth = Math.Sqrt(RealRows.Dot(next, next) / RealRows.Dot(vector, vector));
            vector = next;
        }

        return 1 / growth;
    }

    /// <summary>
    /// For each channel, a function of its responses and the amplitudes, projected back onto the paths.
    /// </summary>
    private double[][] BackProjected(double[][] channels, Func<Complex, double, Complex> residualOf)
    {
        var columns = rows.Respond(channels);
        var sums = new Complex[channels.Length];
        for (var i = 0; i < channels.Length; i++)
        {
            var responses = columns[i].AsComplex();
            for (var t = 0; t < responses.Length; t++)
            {
                responses[t] = residualOf(responses[t] + Direct(channels[i]), data.Values[t].Real);
                sums[i] += responses[t];
            }
        }

        return [.. rows.BackProject(columns).Zip(sums, (paths, sum) => (double[])[.. paths, sum.Real, sum.Imaginary])];
    }
}
