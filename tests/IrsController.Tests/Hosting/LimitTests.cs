using System.Numerics;
using IrsController.Beamforming;
using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

/// <summary>Sizes and values that are permitted, but cost much memory or time.</summary>
public sealed class LimitTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData(
        """{"Surface": {"Elements": 2}, "Sounder": {"RxAntennas": 64, "TxAntennas": 64, "Subcarriers": 4096}}""",
        "memory"
    )]
    [InlineData(
        """{"Surface": {"PhaseBits": 1, "Calibration": "wild.csv"}, "Link": {"FrequencyHz": 1e9}}""",
        "wild.csv"
    )]
    public void A_save_that_cannot_be_afforded_is_refused_and_the_last_good_settings_stay(string save, string cause)
    {
        folder.Write("wild.csv", "frequency_hz,state,magnitude_db,phase_deg\n1e9,0,0,0\n1e9,1,0,1e308\n");
        using var daemon = new RunningDaemon(folder, prepare: start =>
            start.Environment["DOTNET_GCHeapHardLimit"] = "0x30000000"
        );
        daemon.Healthy();
        daemon.Save(save);
        var refused = daemon.StatusOnce(status => status["settingsError"] is not null);
        Assert.Contains(cause, (string)refused["settingsError"]);
        Assert.Equal(64, (int)daemon.Cycle((int)refused["cycles"] + 2)["elements"]);
    }

    [Theory]
    [InlineData(64, 64)]
    [InlineData(20, 33)]
    [InlineData(33, 20)]
    public void The_figures_of_a_large_link_are_right_and_let_the_loop_breathe(int rx, int tx)
    {
        // Rows or columns of a Fourier matrix are orthogonal, so every stream has the gain of the longer side.
        const int Subcarriers = 200;
        var longer = Math.Max(rx, tx);
        var streams = Math.Min(rx, tx);
        var response = Enumerable
            .Range(0, Subcarriers * rx * tx)
            .Select(i => Complex.FromPolarCoordinates(1, 2 * Math.PI * (i / tx % rx) * (i % tx) / longer))
            .ToArray();
        var checkpoints = 0;
        var rate = LinkFigures.SpectralEfficiency(response, new(rx, tx, Subcarriers), 10, PowerAllocation.Equal, () =>
            checkpoints++
        );
        Assert.Equal(streams * Math.Log2(1 + 10.0 * longer / streams), rate, 1e-9);
        Assert.InRange(checkpoints, Subcarriers * rx * tx * streams / 2_000_000, Subcarriers);
    }

    [SkippableFact]
    public void OnExit_gets_the_time_that_a_slow_line_needs()
    {
        // One update takes about 2.5 s.
        using var board = new EmulatedBoard(folder.PathOf("tty"), new ProtocolFirmware(2048, 8));
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, "Surface:BaudRate=9600", "Surface:OnExit=Zero", "Sounder:Driver=Http"]
        );
        daemon.Healthy();
        daemon.SetPattern(new Random(1).RandomPattern(2048, 8));
        Assert.NotEqual(new byte[2048], board.Held);
        board.BaudRate = 9600;
        Assert.Equal(0, daemon.Stop());
        Assert.Equal(new byte[2048], board.Held);
    }

    public void Dispose() => folder.Dispose();
}
