using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Simulation;

/// <summary>
/// One draw of the paper's channel model, which can drift: a Rayleigh direct path, and two Rician hops between planar
/// arrays.
/// </summary>
public sealed class FadingChannel : ISimulatedChannel
{
    private readonly int elements;
    private readonly LinkShape shape;
    private readonly Random random;
    private readonly double coherenceSeconds;
    private readonly Path direct;
    private readonly Path incident;
    private readonly Path reflected;

    /// <param name="receiver">Each number is another receiver, as far away, with the same transmitter.</param>
    public FadingChannel(
        SimulationSettings settings,
        SurfaceModel surface,
        LinkShape shape,
        double? frequencyHz = null,
        int receiver = 0
    )
    {
        Limits.CheckChannel(surface.Elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        elements = surface.Elements;
        this.shape = shape;
        random = new Random(settings.Seed);
        coherenceSeconds = settings.CoherenceSeconds;

        // The models hold from a metre on.
        var directM = Math.Max(1, double.Hypot(settings.ReceiverXM, settings.ReceiverYM));
        var incidentM = Math.Max(1, double.Hypot(settings.SurfaceXM, settings.SurfaceYM));
        var reflectedM = Math.Max(
            1,
            double.Hypot(settings.ReceiverXM - settings.SurfaceXM, settings.ReceiverYM - settings.SurfaceYM)
        );
        var (incidentLossDb, reflectedLossDb) =
            settings.ReflectedLoss == ReflectedLoss.Product
                ? (HopLossDb(incidentM), HopLossDb(reflectedM))
                : (HopLossDb(incidentM + reflectedM), 0);

        // Angles and the direct path are drawn first, so that they stay the same when only M changes.
        var atTransmitter = RandomArray(shape.TxAntennas);
        var atReceiver = RandomArray(shape.RxAntennas);
        var arriving = AtSurface(settings.IncidentAzimuthDeg);
        var leaving = AtSurface(settings.ReflectedAzimuthDeg);
        direct = DirectPath();
        incident = new Path(LineOfSight(arriving, atTransmitter), incidentLossDb, settings.IncidentRicianDb, random);
        if (receiver > 0)
        {
            random = new Random(Seeds.Mix(settings.Seed, receiver));
            atReceiver = RandomArray(shape.RxAntennas);
            leaving = AtSurface(null);
            direct = DirectPath();
        }

        reflected = new Path(LineOfSight(leaving, atReceiver), reflectedLossDb, settings.ReflectedRicianDb, random);

        Path DirectPath() =>
            new(
                new Complex[shape.Length],
                32.6 + 36.7 * Math.Log10(directM) + (settings.BlockageDb ?? 0),
                double.NegativeInfinity,
                random
            );

        Complex[] AtSurface(double? azimuthDeg)
        {
            var drawn = RandomArray(elements, surface.Columns);
            return azimuthDeg is { } degrees ? Steering.Phasors(surface, frequencyHz, new Bearing(degrees)) : drawn;
        }
    }

    public Channel Now() => Channel.FromHops(elements, shape, direct.Values(), incident.Values(), reflected.Values());

    /// <summary>A Gauss-Markov step of the scattered parts, which keeps their power.</summary>
    public void Advance(TimeSpan time)
    {
        if (coherenceSeconds > 0)
        {
            foreach (var path in (Path[])[direct, incident, reflected])
            {
                path.Drift(Math.Exp(-time.TotalSeconds / coherenceSeconds), random);
            }
        }
    }

    private static double HopLossDb(double metres) => 35.6 + 22 * Math.Log10(metres);

    private Complex[] LineOfSight(Complex[] atSurface, Complex[] atAntennas)
    {
        var perElement = shape.Subcarriers * atAntennas.Length;
        var paths = new Complex[elements * perElement];
        for (var i = 0; i < paths.Length; i++)
        {
            paths[i] = atSurface[i / perElement] * atAntennas[i % atAntennas.Length];
        }

        return paths;
    }

    /// <summary>
    /// The paper's steering vector of a half-wavelength planar array, at a random azimuth and elevation.
    /// </summary>
    private Complex[] RandomArray(int count, int? columns = null)
    {
        var width = columns ?? (int)Math.Ceiling(Math.Sqrt(count));
        var azimuth = Math.Tau * (random.NextDouble() - 0.5);
        var elevation = Math.PI * (random.NextDouble() - 0.5);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    Complex.FromPolarCoordinates(
                        1,
                        Math.PI
                            * (i % width * Math.Sin(azimuth) * Math.Sin(elevation) + i / width * Math.Cos(elevation))
                    )
                ),
        ];
    }

    private sealed class Path(Complex[] lineOfSight, double lossDb, double ricianDb, Random random)
    {
        private readonly Complex[] scattered = random.NextGaussians(lineOfSight.Length);
        private readonly double ofScattered = Decibels.ToAmplitude(-lossDb) / Math.Sqrt(1 + Decibels.ToPower(ricianDb));
        private readonly double ofLineOfSight =
            Decibels.ToAmplitude(-lossDb) / Math.Sqrt(1 + Decibels.ToPower(-ricianDb));

        public Complex[] Values()
        {
            var values = new Complex[scattered.Length];
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = lineOfSight[i].Times(ofLineOfSight) + scattered[i].Times(ofScattered);
            }

            return values;
        }

        public void Drift(double correlation, Random source)
        {
            var fresh = Math.Sqrt(1 - correlation * correlation);
            for (var i = 0; i < scattered.Length; i++)
            {
                scattered[i] = scattered[i].Times(correlation) + source.NextGaussian().Times(fresh);
            }
        }
    }
}
