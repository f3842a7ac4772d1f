using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Arrays;
using IrsController.Learning.Fitting;

namespace IrsController.Benches;

/// <summary>Logs of few and noisy powers, each with the loss in dB of a fit to it.</summary>
public sealed record ScoredLog(
    byte[][] Patterns,
    double[] LevelsDb,
    int PhaseBits,
    int Columns,
    Func<byte[], double> LossOfProposalDb
)
{
    private const int Side = 10;

    /// <summary>If any, the one that a fit predicts best stands for its proposal.</summary>
    public byte[][] Choices { get; init; } = [];

    public double LossDb(LogFit fit) =>
        LossOfProposalDb(Choices.MaxBy(states => fit.PredictDb(0, states)) ?? fit.Proposal);

    public LogFit Fit()
    {
        MeasuredRow[] rows =
        [
            .. Patterns
                .Select(
                    (states, i) =>
                        new MeasuredRow(
                            i + 1,
                            "",
                            states,
                            [Reading.OfPower(LevelsDb[i])],
                            new Dictionary<string, string>()
                        )
                )
                .Where(row => row.Readings[0].IsUsable),
        ];
        Measurements log = new(rows, [new(null, 1, false)], PhaseBits, Columns, [new("log", rows.Length, "", "")], []);
        return new(log, null, new Goal(Objective.Maximise, 100, PowerAllocation.Equal, -200), 1);
    }

    /// <summary>
    /// Random patterns of a line of 36 elements, measured by Domae and co-authors (arXiv 2109.14689). A proposal counts as
    /// the measured beam that it is most like, against the best of those.
    /// </summary>
    /// <param name="set">los or multi.</param>
    public static ScoredLog[] RandomBeams(string file, string set, int readings) => ArrayFile.Read(file, all =>
        {
            var patterns = Rows(all, "random_states")
                .Take(readings)
                .Select(row => Array.ConvertAll(row, state => (byte)state))
                .ToArray();
            var beamsDeg = Rows(all, "beam_phases_deg");
            return Rows(all, $"{set}_random_dbm")
                .Zip(Rows(all, $"{set}_beams_dbm"), (random, beams) =>
                    (Random: random, Beams: beams, Best: Highest(beams))
                )
                // Otherwise the sweep has lost its peak.
                .Where(place => place.Best >= Highest(place.Random) + 4)
                .Select(place => new ScoredLog(patterns, place.Random[..readings], 2, 36, proposal =>
                    place.Best
                    - (
                        Array.FindIndex(patterns, proposal.SequenceEqual) is >= 0 and var row
                            ? place.Random[row]
                            : place
                                .Beams.Zip(beamsDeg)
                                .Where(beam => double.IsFinite(beam.First))
                                .MaxBy(beam => Likeness(proposal, beam.Second))
                                .First
                    )
                ))
                .ToArray();
        });

    /// <summary>
    /// 165 beams of a surface measured by Rossanese and co-authors (arXiv 2207.07121), at each angle of the receiver that
    /// has a beam 6 dB over the median. The loss is that of the unseen beam that a fit predicts best.
    /// </summary>
    public static ScoredLog[] BeamSweeps(string file) => ArrayFile.Read(file, all =>
        {
            var directions = Rows(all, "beam_az_el_deg");
            var beams = Array.ConvertAll(directions, deg => Beam(deg[0], deg[1]));
            var levelsDb = Rows(all, "tx90_dbm");
            int[] seen =
            [
                .. Enumerable
                    .Range(0, beams.Length)
                    .Where(i => (directions[i][0] % 12, directions[i][1] % 9) == (0, 0)),
            ];
            int[] unseen = [.. Enumerable.Range(0, beams.Length).Except(seen)];
            return Enumerable
                .Range(0, levelsDb[0].Length)
                .Select(angle => Array.ConvertAll(levelsDb, row => row[angle]))
                .Where(own => own.Max() >= own.Order().ElementAt(own.Length / 2) + 6)
                .Select(own => new ScoredLog(
                    [.. seen.Select(i => beams[i])],
                    [.. seen.Select(i => own[i])],
                    3,
                    Side,
                    states => unseen.Max(i => own[i]) - own[Array.IndexOf(beams, states)]
                )
                {
                    Choices = [.. unseen.Select(i => beams[i])],
                })
                .ToArray();
        });

    /// <summary>91 beams through one wave and scatter, which rise 7 to 12 dB from a floor. The loss is against the best of them.</summary>
    public static ScoredLog MostlyFloor(int seed)
    {
        var random = new Random(seed * 7919);
        var aim = Phases(120 * random.NextDouble() - 60, 70 * random.NextDouble() - 35);
        var paths = Array.ConvertAll(aim, rad => Complex.FromPolarCoordinates(1, -rad) + 0.3 * random.NextGaussian());
        var direct = 7 * random.NextPhasor();
        var floor = Math.Pow(paths.Length, 2) / Decibels.ToPower(6 + 6 * random.NextDouble());
        byte[][] beams = [.. Enumerable.Range(0, 91).Select(i => Beam(14 * (i / 7) - 84, 15 * (i % 7) - 45))];
        double[] levelsDb = [.. beams.Select(beam => TrueDb(beam) + 0.9 * Math.Sqrt(2) * random.NextGaussian().Real)];
        return new(beams, levelsDb, 3, Side, proposal => beams.Max(TrueDb) - TrueDb(proposal));

        double TrueDb(byte[] states) =>
            Decibels.FromPower(
                floor
                    + paths
                        .Zip(states, (path, state) => path * Complex.FromPolarCoordinates(1, Math.Tau * state / 8))
                        .Aggregate(direct, Complex.Add)
                        .Power()
            );
    }

    private static double Highest(double[] levelsDb) =>
        levelsDb.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Max();

    private static double[] Phases(double azimuthDeg, double elevationDeg) =>
        [
            .. Enumerable
                .Range(0, Side * Side)
                .Select(m =>
                    Math.PI
                    * (
                        m / Side * double.SinPi(elevationDeg / 180)
                        + m % Side * double.SinPi(azimuthDeg / 180) * double.CosPi(elevationDeg / 180)
                    )
                ),
        ];

    private static byte[] Beam(double azimuthDeg, double elevationDeg) =>
        Array.ConvertAll(Phases(azimuthDeg, elevationDeg), rad => (byte)((int)Math.Round(8 * rad / Math.Tau) & 7));

    private static double Likeness(byte[] states, double[] beamDeg) =>
        states
            .Zip(beamDeg, (state, deg) => Complex.FromPolarCoordinates(1, double.DegreesToRadians(90 * state - deg)))
            .Aggregate(Complex.Add)
            .Power();

    private static double[][] Rows(IEnumerable<Variable> all, string name) =>
        all.First(each => each.Name == name) is var array ? [.. array.Reals().Chunk((int)array.Shape[1])] : [];
}
