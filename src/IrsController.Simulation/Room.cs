using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Simulation;

/// <summary>
/// A room of 8 x 3 x 6 m with the surface in the middle of one wall. Each hop is a spherical wave to each element,
/// plus its first image in each of the other five walls. The seed places the transmitter and every receiver.
/// </summary>
public sealed class Room : ISimulatedChannel
{
    public const double DefaultFrequencyHz = 5.53e9;

    private const double SpeedOfLightMPerS = 299_792_458;
    private const double WidthM = 8;
    private const double HeightM = 3;
    private const double DepthM = 6;
    private const double WallAmplitude = 0.4;
    private const double NearestM = 1;
    private const double FarthestM = 4;
    private const double WidestAzimuthDeg = 55;
    private const double SteepestElevationDeg = 15;

    /// <summary>No two elements are made alike. This is the variance of their gains.</summary>
    private const double ElementScatter = 0.03;

    private readonly SurfaceModel surface;
    private readonly LinkShape shape;
    private readonly double speedMPerS;
    private readonly double wavelengthM;
    private readonly double columnPitchM;
    private readonly double rowPitchM;
    private readonly double[] radiansPerM;
    private readonly Complex[] incident;
    private readonly double directAmplitude;
    private Bearing place;
    private int heading;
    private Channel? channel;

    /// <param name="surface">Its table should hold the true states, which set the strength of the direct path.</param>
    /// <param name="receiver">Each number is another place, with the same transmitter and surface.</param>
    public Room(
        SimulationSettings settings,
        SurfaceModel surface,
        LinkShape shape,
        double? frequencyHz = null,
        int receiver = 0
    )
    {
        Limits.CheckChannel(surface.Elements, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        this.surface = surface;
        this.shape = shape;
        speedMPerS = settings.ReceiverSpeedMPerS;
        var carrierHz = frequencyHz ?? DefaultFrequencyHz;
        wavelengthM = SpeedOfLightMPerS / carrierHz;
        var pitch = Steering.PitchInWavelengths(surface, carrierHz);
        columnPitchM = pitch.Column * wavelengthM;
        rowPitchM = pitch.Row * wavelengthM;
        FrequencyHz =
        [
            .. Enumerable
                .Range(0, shape.Subcarriers)
                .Select(k => carrierHz + settings.BandwidthHz * ((k + 0.5) / shape.Subcarriers - 0.5)),
        ];
        radiansPerM = Array.ConvertAll(FrequencyHz, hz => Math.Tau * hz / SpeedOfLightMPerS);

        var random = RandomOf(settings);
        Transmitter = Place(random, settings.IncidentAzimuthDeg);
        place = Place(new(Seeds.Mix(settings.Seed, receiver)), receiver == 0 ? settings.ReflectedAzimuthDeg : null);
        heading = place.AzimuthDeg > 0 ? -1 : 1;
        incident = Hop(Transmitter, shape.TxAntennas);
        foreach (var element in Enumerable.Range(0, surface.Elements))
        {
            var gain = 1 + Math.Sqrt(ElementScatter) * random.NextGaussian();
            foreach (ref var path in OfElement(incident, element))
            {
                path *= gain;
            }
        }

        directAmplitude = RandomPatternAmplitude() * Decibels.ToAmplitude(-(settings.BlockageDb ?? 0));
    }

    /// <summary>One per subcarrier.</summary>
    public double[] FrequencyHz { get; }

    public Bearing Transmitter { get; }

    /// <summary>Where the receiver is, with its distance.</summary>
    public Bearing Receiver
    {
        get => place;
        set
        {
            place = value;
            channel = null;
        }
    }

    public static Bearing TransmitterOf(SimulationSettings settings) =>
        Place(RandomOf(settings), settings.IncidentAzimuthDeg);

    public Channel Now()
    {
        channel ??= Channel.FromHops(surface.Elements, shape, Direct(), incident, Hop(place, shape.RxAntennas));
        return channel;
    }

    public void Advance(TimeSpan time) => Walk(speedMPerS * time.TotalSeconds);

    /// <summary>
    /// Moves the receiver on an arc about the surface: towards the far side, and back from 55 degrees.
    /// </summary>
    public void Walk(double metres)
    {
        if (metres <= 0)
        {
            return;
        }

        var radiusM = place.DistanceM!.Value * double.CosPi(place.ElevationDeg / 180);
        var aheadDeg = heading * place.AzimuthDeg + double.RadiansToDegrees(metres / radiusM);
        var turns = Math.Max(0, Math.Floor((aheadDeg + WidestAzimuthDeg) / (2 * WidestAzimuthDeg)));
        heading = turns % 2 == 0 ? heading : -heading;
        Receiver = place with { AzimuthDeg = heading * (aheadDeg - 2 * WidestAzimuthDeg * turns) };
    }

    /// <summary>Neighbouring seeds begin with related numbers, which would line their rooms up.</summary>
    private static Random RandomOf(SimulationSettings settings) => new(Seeds.Mix(settings.Seed, -1));

    private static Bearing Place(Random random, double? azimuthDeg)
    {
        var drawn = new Bearing(
            WidestAzimuthDeg * (2 * random.NextDouble() - 1),
            SteepestElevationDeg * (2 * random.NextDouble() - 1),
            double.Lerp(NearestM, FarthestM, random.NextDouble())
        );
        return azimuthDeg is { } degrees ? new(degrees, 0, drawn.DistanceM) : drawn;
    }

    private static (Point At, double Amplitude)[] WithImages(Point source) =>
        [
            (source, 1),
            (source with { X = WidthM - source.X }, WallAmplitude),
            (source with { X = -WidthM - source.X }, WallAmplitude),
            (source with { Y = HeightM - source.Y }, WallAmplitude),
            (source with { Y = -HeightM - source.Y }, WallAmplitude),
            (source with { Z = 2 * DepthM - source.Z }, WallAmplitude),
        ];

    private Span<Complex> OfElement(Complex[] hop, int element) =>
        hop.AsSpan(element * (hop.Length / surface.Elements), hop.Length / surface.Elements);

    /// <summary>A radio's antennas stand in a level line, half a wavelength apart.</summary>
    private Point Antenna(Bearing radio, int index, int antennas)
    {
        var levelM = radio.DistanceM!.Value * double.CosPi(radio.ElevationDeg / 180);
        return new(
            levelM * double.SinPi(radio.AzimuthDeg / 180) + (index - (antennas - 1) / 2.0) * wavelengthM / 2,
            radio.DistanceM.Value * double.SinPi(radio.ElevationDeg / 180),
            levelM * double.CosPi(radio.AzimuthDeg / 180)
        );
    }

    /// <summary>Indexed [element][subcarrier][antenna].</summary>
    private Complex[] Hop(Bearing radio, int antennas)
    {
        var paths = new Complex[surface.Elements * shape.Subcarriers * antennas];

        // An element catches the share of a sphere that its area covers.
        var apertureM = Math.Sqrt(columnPitchM * rowPitchM / (4 * Math.PI));
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            foreach (var (source, strength) in WithImages(Antenna(radio, antenna, antennas)))
            {
                for (var m = 0; m < surface.Elements; m++)
                {
                    var x = (m % surface.Columns - (surface.Columns - 1) / 2.0) * columnPitchM;
                    var y = ((surface.Rows - 1) / 2.0 - m / surface.Columns) * rowPitchM;
                    var distanceM = Math.Max(wavelengthM, source.DistanceTo(new(x, y, 0)));
                    var amplitude = strength * apertureM * Math.Sqrt(source.Z / distanceM) / distanceM;
                    for (var k = 0; k < shape.Subcarriers; k++)
                    {
                        paths[(m * shape.Subcarriers + k) * antennas + antenna] += Wave(amplitude, k, distanceM);
                    }
                }
            }
        }

        return paths;
    }

    private Complex[] Direct()
    {
        var direct = new Complex[shape.Length];
        for (var i = 0; i < direct.Length; i++)
        {
            var from = Antenna(Transmitter, i % shape.TxAntennas, shape.TxAntennas);
            var to = Antenna(place, i / shape.TxAntennas % shape.RxAntennas, shape.RxAntennas);
            direct[i] = Wave(directAmplitude, i / (shape.TxAntennas * shape.RxAntennas), from.DistanceTo(to));
        }

        return direct;
    }

    private Complex Wave(double amplitude, int subcarrier, double distanceM) =>
        Complex.FromPolarCoordinates(amplitude, -radiansPerM[subcarrier] * distanceM);

    /// <summary>The root mean square of what random patterns reflect from one antenna to another.</summary>
    private double RandomPatternAmplitude()
    {
        var reflected = Hop(place, shape.RxAntennas);
        var power = Enumerable
            .Range(0, surface.Elements)
            .Sum(m => MeanPower(OfElement(incident, m)) * MeanPower(OfElement(reflected, m)));
        return Math.Sqrt(power * MeanPower(surface.Table.Values));

        static double MeanPower(ReadOnlySpan<Complex> values) =>
            Beamforming.Kernels.ComplexVectors.NormSquared(values) / values.Length;
    }

    /// <summary>In metres from the centre of the surface: to the right, upwards, and into the room.</summary>
    private readonly record struct Point(double X, double Y, double Z)
    {
        public double DistanceTo(Point other) =>
            Math.Sqrt((X - other.X) * (X - other.X) + (Y - other.Y) * (Y - other.Y) + (Z - other.Z) * (Z - other.Z));
    }
}
