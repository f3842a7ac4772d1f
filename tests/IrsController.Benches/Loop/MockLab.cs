using System.Numerics;
using IrsController.Beamforming;
using IrsController.Control.Hardware;
using IrsController.Control.Settings;
using IrsController.IO;
using IrsController.Rigs;
using IrsController.Sounders;
using IrsController.Surfaces;
using Moq;

namespace IrsController.Benches.Loop;

/// <summary>Two tiles, a sounder that measures what they really hold, and a state folder.</summary>
public sealed class MockLab : IDisposable
{
    public const int Elements = 8;

    /// <summary>
    /// Every path is in phase with the direct one under this pattern, and no two patterns give one level.
    /// </summary>
    public static readonly byte[] Best = [1, 0, 0, 1, 1, 1, 0, 1];

    private readonly ScratchFolder folder = new();
    private int reads;

    public MockBoard Top { get; } = new();

    public MockBoard Bottom { get; } = new();

    public byte[] Held => [.. Top.Held, .. Bottom.Held];

    public int Reads => Volatile.Read(ref reads);

    public double LossDb { get; set; }

    /// <summary>The sounder reads the level of this pattern, whatever the boards hold.</summary>
    public byte[] StuckOn { get; set; }

    public bool SounderWorks { get; set; } = true;

    /// <summary>Runs in each reading, on the sounder's thread.</summary>
    public Action<CancellationToken> DuringRead { get; set; } = _ => { };

    public string SavedPath => folder.PathOf("pattern.json");

    public static double LevelDb(byte[] states) =>
        20 * Math.Log10(1e-3 * (Direct + states.Select((state, m) => (state == 0 ? 1 : -1) * Path(m)).Sum()));

    public AppSettings Settings(Measures? measures, ExitAction onExit = ExitAction.Hold)
    {
        var tiles = new Dictionary<string, TileSettings>
        {
            ["top"] = new() { Driver = SurfaceDriver.Serial },
            ["bottom"] = new() { Driver = SurfaceDriver.Serial, Row = 1 },
        };
        return new()
        {
            Surface = new() { Tiles = tiles, OnExit = onExit },
            Sounder = new()
            {
                Driver = measures is null ? SounderDriver.Http : SounderDriver.ZeroMq,
                Measures = measures,
            },
            Training = new() { Readings = 48 },
            State = new() { Directory = folder.Root },
        };
    }

    /// <param name="measures">Null for estimates by HTTP.</param>
    public Devices Devices(Measures? measures, Surface surface = null, ExitAction onExit = ExitAction.Hold)
    {
        var settings = Settings(measures, onExit);
        surface ??= new(settings.Surface, null, (_, section) => (section.EndsWith("top") ? Top : Bottom).Plan);
        return new(
            settings,
            surface,
            measures is null ? null
                : measures == Measures.Channel ? Estimator()
                : Meter()
        );
    }

    public void Dispose() => folder.Dispose();

    private static double Direct => 16 << Elements;

    /// <summary>Each is worth more than a training's tolerance, so that every training ends on the best.</summary>
    private static double Path(int element) => (Best[element] == 0 ? 1 : -1) * ((1 << Elements) + (1 << element));

    private IReadingSounder Meter()
    {
        var sounder = Sounder<IReadingSounder>();
        sounder
            .Setup(each => each.Read(It.IsAny<CancellationToken>()))
            .Returns<CancellationToken>(cancellation =>
            {
                Interlocked.Increment(ref reads);
                DuringRead(cancellation);
                RequireWorking();
                return Reading.OfResponse([Math.Pow(10, (LevelDb(StuckOn ?? Held) - LossDb) / 20)], LinkShape.Scalar);
            });
        return sounder.Object;
    }

    private IChannelSounder Estimator()
    {
        var channel = Channel.FromCascade(
            Elements,
            LinkShape.Scalar,
            [Direct],
            [.. Enumerable.Range(0, Elements).Select(m => (Complex)Path(m))]
        );
        var sounder = Sounder<IChannelSounder>();
        sounder
            .Setup(each => each.Receive(It.IsAny<CancellationToken>()))
            .Returns<CancellationToken>(cancellation =>
            {
                Deadline.Sleep(TimeSpan.FromMilliseconds(1), cancellation);
                RequireWorking();
                return new(channel, []);
            });
        return sounder.Object;
    }

    public static Mock<T> Sounder<T>()
        where T : class, ISounder
    {
        var sounder = new Mock<T> { CallBase = true };
        sounder.Setup(each => each.Identity).Returns("mock sounder");
        return sounder;
    }

    private void RequireWorking()
    {
        if (!SounderWorks)
        {
            throw new DeviceException("The mock sounder does not answer.");
        }
    }
}
