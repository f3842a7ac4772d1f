using System.Numerics;
using IrsController.Formats.Tables;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Commands;

public sealed class CodebookCommandTests : IDisposable
{
    private static readonly string[] Small =
    [
        "--set=Surface:Elements=8",
        "--set=Surface:Columns=4",
        "--set=Surface:PhaseBits=1",
    ];

    private readonly ScratchFolder folder = new();

    [Fact]
    public void Each_beam_is_the_best_of_all_patterns_that_the_surface_can_take()
    {
        // Two rows of six in pairs, of which element 3 is stuck, with states that are far from ideal.
        Complex[] states = [Complex.FromPolarCoordinates(0.9, 0.3), Complex.FromPolarCoordinates(0.6, 2.4)];
        folder.Write("states.csv", "state,magnitude_linear,phase_rad\n0,0.9,0.3\n1,0.6,2.4\n");
        var settings = folder.Write(
            "bench.json",
            """
            {"Surface": {"Elements": 12, "Columns": 6, "PhaseBits": 1, "ColumnPitchMm": 20, "RowPitchMm": 30, "Group": "2x1",
                         "DeadElements": {"3": 1}, "Calibration": "states.csv"},
             "Link": {"FrequencyHz": 5.8e9, "Transmitter": "-20,5"}}
            """
        );
        var path = folder.PathOf("book.csv");
        Irsctl
            .Run(
                "codebook",
                "--config",
                settings,
                "--azimuth=-50:50:25",
                "--elevation=0:10:10",
                "--distance=0.3",
                "--out",
                path
            )
            .Succeeded();

        var book = Codebook.Read(path, 1, 12);
        var allowed = Enumerable
            .Range(0, 64)
            .Select(word => Enumerable.Range(0, 12).Select(m => (byte)(m == 3 ? 1 : word >> m % 6 & 1)).ToArray())
            .ToArray();
        Assert.Equal(["azimuth_deg", "elevation_deg", "distance_m"], book.LabelNames);
        Assert.Equal(10, book.Entries.Count);
        Assert.All(book.Entries, entry =>
        {
            double[] to = [.. entry.Labels.Select(double.Parse)];
            Assert.Contains(entry.States, allowed);
            Assert.Equal(allowed.Max(Amplitude), Amplitude(entry.States), 1e-3);

            double Amplitude(byte[] pattern) =>
                pattern
                    .Select(
                        (state, m) =>
                            states[state]
                            * Complex.FromPolarCoordinates(
                                1,
                                -Math.Tau
                                    * 5.8e9
                                    / 299_792_458
                                    * (PathM(m, -20, 5, 1e4) + PathM(m, to[0], to[1], to[2]))
                            )
                    )
                    .Aggregate(Complex.Add)
                    .Magnitude;
        });

        static double PathM(int m, double azimuthDeg, double elevationDeg, double rangeM)
        {
            var (across, up) = (double.DegreesToRadians(azimuthDeg), double.DegreesToRadians(elevationDeg));
            var x = rangeM * Math.Sin(across) * Math.Cos(up) - 0.02 * (m % 6 - 2.5);
            var y = rangeM * Math.Sin(up) - 0.03 * (0.5 - m / 6);
            return double.Hypot(double.Hypot(x, y), rangeM * Math.Cos(across) * Math.Cos(up));
        }
    }

    /// <summary>As many beams as elements leave the array's axes to be told apart by more than their lengths.</summary>
    [SkippableFact]
    public void Every_format_is_read_back_here_and_by_numpy_and_Octave()
    {
        string[] formats = ["csv", "mat", "npz", "json"];
        var books = Array.ConvertAll(formats, format =>
        {
            Irsctl
                .Run(["codebook", .. Small, "--azimuth=-10:60:10", "--out", folder.PathOf($"b.{format}")])
                .Succeeded();
            return Codebook.Read(folder.PathOf($"b.{format}"), null, null);
        });
        Assert.All(books, book => Assert.Equal(Cells(books[0]), Cells(book)));
        var expected = string.Concat(books[0].Entries[^1].States) + " 60";

        var numpy = $"""
            import json, numpy as np
            for b in np.load('{folder.PathOf("b.npz")}'), json.load(open('{folder.PathOf("b.json")}')):
                print(''.join(map(str, b['patterns'][-1])), int(b['azimuth_deg'][-1]))
            row = np.loadtxt('{folder.PathOf("b.csv")}', dtype=str, delimiter=',', skiprows=1)[-1]
            print(format(int(row[2], 16), '08b'), row[0])
            """;
        Assert.Equal(
            [expected, expected, expected],
            Command.Run(Rig.Python("numpy"), "-c", numpy).Succeeded().Trim().Split('\n')
        );
        var octave =
            $"b = load('{folder.PathOf("b.mat")}'); printf('%d', b.patterns(end, :)); printf(' %d', b.azimuth_deg(end))";
        Assert.Equal(expected, Command.Run(Rig.Program("octave-cli"), "--norc", "--eval", octave).Succeeded());
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("mat")]
    [InlineData("npz")]
    [InlineData("json")]
    public void The_first_version_is_read(string format) =>
        Assert.Equal(
            ["00000000 0 0", "10011001 30 0"],
            Cells(Codebook.Read(Rig.InRepository($"tests/Fixtures/codebook-v1.{format}"), null, null))
        );

    [SkippableFact]
    public void A_board_is_not_touched_and_later_gets_each_beam_in_its_own_order()
    {
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(8, 1));
        string[] settings = [.. board.Settings, "Surface:ElementOrder=SerpentineRows"];
        string[] command =
        [
            "codebook",
            .. settings.Select(each => $"--set={each}"),
            "--azimuth=15",
            "--out",
            folder.PathOf("b.npz"),
        ];
        Assert.Contains("Set Surface:Elements, PhaseBits and Columns", Irsctl.Run(command).Errors);
        Irsctl.Run([.. command, .. Small]).Succeeded();
        Assert.Equal(0, board.WireBytes);

        using var daemon = new RunningDaemon(
            folder,
            [.. settings, "Sounder:Measures=Power", "Training:CheckDelay=false"]
        );
        daemon.Cycle(1);
        daemon.Ask("pattern", "sweep", "--codebook", folder.PathOf("b.npz")).Succeeded();
        var row = Codebook.Read(folder.PathOf("b.npz"), 1, 8).Entries[0].States[..4];
        Assert.NotEqual(row, row.Reverse());
        Assert.Equal([.. row, .. row.Reverse()], board.Held);
    }

    public void Dispose() => folder.Dispose();

    private static IEnumerable<string> Cells(Codebook book) =>
        book.Entries.Select(entry => string.Join(' ', [string.Concat(entry.States), .. entry.Labels]));
}
