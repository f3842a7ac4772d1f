using System.Numerics;
using IrsController.Benches;

namespace IrsController.Beamforming.Tests;

public class GeometryTests
{
    private const double FrequencyHz = 5.53e9,
        WavelengthM = 299_792_458 / FrequencyHz;

    private static readonly SurfaceModel Board = new(16, StateTable.Ideal(3), ControlMap.OnePerElement(256), 20, 13);

    [Theory]
    [InlineData(0, 30, 0)]
    [InlineData(-20, 45, 0)]
    [InlineData(10, -15, 25)]
    public void A_steered_beam_peaks_where_it_was_sent(int fromDeg, int azimuthDeg, int elevationDeg)
    {
        var states = Steering.Steer(Board, FrequencyHz, new(fromDeg), new(azimuthDeg, elevationDeg));
        var directions = Enumerable
            .Range(-12, 25)
            .SelectMany(_ => Enumerable.Range(-8, 17), (a, e) => (Azimuth: 5 * a, Elevation: 5 * e));
        Assert.Equal(
            (azimuthDeg, elevationDeg),
            directions.MaxBy(to => Field(states, Point(fromDeg, 0, 1000), Point(to.Azimuth, to.Elevation, 1000)))
        );
    }

    [Fact]
    public void Focusing_brings_nearly_every_element_into_phase_at_a_near_point()
    {
        var source = Point(-30, 0, 0.6);
        var target = Point(20, 10, 0.4);
        Assert.InRange(
            Field(Steering.Steer(Board, FrequencyHz, new(-30, 0, 0.6), new(20, 10, 0.4)), source, target),
            0.96 * 256,
            256
        );
        Assert.InRange(Field(Steering.Steer(Board, FrequencyHz, new(-30), new(20, 10)), source, target), 0, 0.7 * 256);
    }

    [Fact]
    public void Groups_and_dead_elements_reduce_to_a_channel_with_the_same_response()
    {
        var planted = new Planted(1, 6, new(2, 2));
        var table = Planted.LossyTable(1, 2);
        var map = new ControlMap(6, m => m / 2, new Dictionary<int, byte> { [3] = 2 });
        Assert.Equal([1, 1, 3, 2, 0, 0], map.Expand([1, 3, 0]));
        Assert.All(
            map.Reduce(planted.Hops, table).Response([1, 3, 0], table).Zip(planted.Response([1, 1, 3, 2, 0, 0], table)),
            pair => Assert.Equal(0, (pair.First - pair.Second).Magnitude, 1e-12)
        );
    }

    private static (double X, double Y, double Z) Point(double azimuthDeg, double elevationDeg, double metres) =>
        (
            metres * double.SinPi(azimuthDeg / 180) * double.CosPi(elevationDeg / 180),
            metres * double.SinPi(elevationDeg / 180),
            metres * double.CosPi(azimuthDeg / 180) * double.CosPi(elevationDeg / 180)
        );

    /// <summary>From the lengths of the paths alone.</summary>
    private static double Field(byte[] states, params (double X, double Y, double Z)[] ends) =>
        states
            .Select(
                (state, m) =>
                {
                    var metres = ends.Sum(end =>
                        Math.Sqrt(
                            Math.Pow(end.X - (m % 16 - 7.5) * 0.020, 2)
                                + Math.Pow(end.Y - (7.5 - m / 16) * 0.013, 2)
                                + end.Z * end.Z
                        )
                    );
                    return Complex.FromPolarCoordinates(1, Math.Tau * (state / 8.0 - metres / WavelengthM));
                }
            )
            .Aggregate(Complex.Add)
            .Magnitude;
}
