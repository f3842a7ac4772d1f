using IrsController.Beamforming;
using IrsController.Benches.Loop;
using IrsController.Control.Hardware;
using IrsController.Control.Settings;
using IrsController.Control.Status;
using IrsController.Rigs;
using IrsController.Simulation;
using IrsController.Sounders;
using IrsController.Surfaces;
using Moq;

namespace IrsController.Benches;

/// <param name="LossDb">The mean over the readings after the first training: probes, and any new training's.</param>
/// <param name="HeldLossDb">That of the first training's pattern, at the end.</param>
public sealed record WalkResult(TrainingReport First, double LossDb, double HeldLossDb, int Retrainings);

/// <summary>The daemon's own loop, with Follow on, while the receiver moves. Even rooms have a direct path.</summary>
public sealed class Walk : ILoopListener
{
    private readonly Room room;
    private readonly List<CycleReport> trainings = [];

    public Walk(int seed, bool powers, double outlierShare = 0)
    {
        var surface = HiddenChannels.Panel(16);
        room = new(new() { Seed = seed, BlockageDb = seed % 2 * 30 }, surface, LinkShape.Scalar);
        Bench = new(surface, seed, BenchReceiver.Usual(room.Now, powers)) { OutlierShare = outlierShare };
    }

    public SimulatedBench Bench { get; }

    /// <summary>How far the receiver moves before each reading of the first training.</summary>
    public double MmInTraining { get; init; }

    public void OnCycle(CycleReport cycle, Devices devices) => trainings.Add(cycle);

    /// <param name="mmBefore">How far the receiver moves before each reading after the first training.</param>
    public WalkResult Follow(int readings, Func<int, double> mmBefore)
    {
        using var folder = new ScratchFolder();
        var job = Bench.Job();
        var settings = new AppSettings
        {
            Surface = new() { Elements = job.Surface.Elements, PhaseBits = 1 },
            Sounder = new()
            {
                Driver = SounderDriver.ZeroMq,
                Measures = job.PowerOnly ? Measures.Power : Measures.Response,
            },
            Training = job.Settings with { Follow = true },
            Link = new() { TransmitPowerDbm = 0, NoisePowerDbm = job.NoisePowerDbm },
            State = new() { Directory = folder.Root },
        };
        var surface = new Surface(settings.Surface, null);
        var lossesDb = new List<double>();
        var result = new TaskCompletionSource<WalkResult>(TaskCreationOptions.RunContinuationsAsynchronously);
        var sounder = MockLab.Sounder<IReadingSounder>();
        sounder.Setup(each => each.Read(It.IsAny<CancellationToken>())).Returns(Read);
        using var loop = new RunningLoop(new(settings, surface, sounder.Object), this);
        loop.Until(_ => result.Task.IsCompleted);
        return result.Task.Result;

        Reading Read()
        {
            room.Walk((trainings is [] ? MmInTraining : mmBefore(lossesDb.Count)) / 1000);
            if (trainings is [var first, ..] && lossesDb.Count < readings)
            {
                lossesDb.Add(Bench.LossDb(surface.Confirmed));
                if (lossesDb.Count == readings)
                {
                    result.SetResult(
                        new(first.Training, lossesDb.Average(), Bench.LossDb(first.States), trainings.Count - 1)
                    );
                }
            }

            return Bench.Measure(surface.Confirmed);
        }
    }
}
