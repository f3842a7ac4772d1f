using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Benches;

/// <summary>
/// The 280 users of a ray-traced 60 GHz factory (Bayraktar, Gonzalez-Prelcic, Alexandropoulos and Chen, 2024), on a
/// half-wavelength grid in the x-z plane. A row is a path: phase, delay, dBm, then arrival and departure angles.
/// </summary>
public sealed class RayTraced(string folder)
{
    private readonly double[][] incident = Blocks(Path.Combine(folder, "Info_BR.txt"))[0];
    private readonly double[][][] reflected = Blocks(Path.Combine(folder, "Info_RM.txt"));

    public Complex[] Cascade(int user, SurfaceModel surface) =>
        [
            .. Enumerable
                .Range(0, surface.Elements)
                .Select(m => Hop(incident, 3, m, surface) * Hop(reflected[user % reflected.Length], 5, m, surface)),
        ];

    private static Complex Hop(double[][] paths, int azimuthColumn, int element, SurfaceModel surface) =>
        paths
            .Select(path =>
            {
                var elevation = path[azimuthColumn + 1] / 180;
                var halfTurns =
                    path[0] / 180
                    + element % surface.Columns * double.CosPi(elevation) * double.CosPi(path[azimuthColumn] / 180)
                    + element / surface.Columns * double.SinPi(elevation);
                return Complex.FromPolarCoordinates(Decibels.ToAmplitude(path[2] - 30), Math.PI * halfTurns);
            })
            .Aggregate(Complex.Add);

    private static double[][][] Blocks(string file) =>
        [
            .. File.ReadAllText(file)
                .Split("<ue>", StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(block =>
                    block.Split('\n').Select(line => Array.ConvertAll(line.Trim().Split(' '), double.Parse)).ToArray()
                ),
        ];
}
