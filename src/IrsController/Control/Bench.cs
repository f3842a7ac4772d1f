using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Settings;
using IrsController.Sounders;

namespace IrsController.Control;

/// <summary>Hears of everything that the loop confirms. It is called on the loop's thread, so it must be quick.</summary>
internal interface ILoopListener
{
    void OnCycle(CycleReport cycle, Devices devices) { }

    void OnReading(ReadingReport reading, Devices devices) { }

    /// <summary>Comes several times a second for as long as the loop is alive.</summary>
    void OnStatus(DaemonStatus status) { }
}

/// <summary>What the loop's work shares, and what outlasts a change of settings: the devices in use, their faults, and the counts.</summary>
internal sealed class Bench(Upkeep upkeep, IReadOnlyList<ILoopListener> listeners, ILogger log, TimeProvider time)
{
    private (byte[]? States, LinkReport? Report) link;

    public Upkeep Upkeep => upkeep;

    public ILogger Log => log;

    public TimeProvider Time => time;

    public required Devices Devices { get; set; }

    public required SurfaceKeeper Keeper { get; set; }

    public SounderThread? Sounder { get; set; }

    public Outage SounderOutage { get; } = new("Sounder", log, time);

    public AppSettings Settings => Devices.Settings;

    public bool Simulated =>
        Settings.Sounder.Driver == SounderDriver.Simulated || Devices.Surface.Boards.Any(board => board.Simulated);

    public CycleReport? LastCycle { get; private set; }

    public DateTimeOffset? LastDeliveryAt { get; set; }

    public long Readings { get; private set; }

    public long RejectedEstimates { get; private set; }

    public LinkReport? Link =>
        Devices.Surface.Confirmed is { } confirmed && confirmed.AsSpan().SequenceEqual(link.States)
            ? link.Report
            : null;

    public void NoteLink(byte[]? states, LinkReport? report) => link = (states, report);

    public void NoteDelivery()
    {
        LastDeliveryAt = time.GetUtcNow();
        SounderOutage.Recover();
    }

    public void Reject(InputException error)
    {
        RejectedEstimates++;
        SounderOutage.Fail(
            $"an estimate was rejected, and the surface keeps its pattern. {error.Message}",
            backOff: false
        );
    }

    public CycleReport Complete(CycleReport cycle)
    {
        var numbered = LastCycle = cycle with { Cycle = (LastCycle?.Cycle ?? 0) + 1, Simulated = Simulated };
        NoteLink(cycle.States, cycle.Link);
        foreach (var listener in listeners)
        {
            listener.OnCycle(numbered, Devices);
        }

        return numbered;
    }

    public void WaitForSurface() => upkeep.WaitUntil(() => Keeper.IsReady);

    /// <summary>A reading of the confirmed pattern, or null if the sounder failed or the boards cannot vouch for the pattern throughout.</summary>
    public ReadingReport? TryRead(ReadingPurpose purpose)
    {
        if (Devices.Surface.Confirmed is not { } states)
        {
            return null;
        }

        var epoch = Keeper.Epoch;
        upkeep.Wait(TimeSpan.FromMilliseconds(Settings.Training.SettleMs));
        Reading reading;
        try
        {
            reading = Sounder!.Read(upkeep);
            NoteDelivery();
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            SounderOutage.Fail(error.Message);
            return null;
        }

        if (!Keeper.TryVerify(upkeep.Cancellation) || Keeper.Epoch != epoch)
        {
            return null;
        }

        Readings++;
        var report = new ReadingReport(
            time.GetUtcNow(),
            purpose,
            Devices.Surface.Model!.PhaseBits,
            states,
            reading,
            Simulated
        );
        if (purpose != ReadingPurpose.Training && Devices.Measures != Measures.Channel)
        {
            NoteLink(
                states,
                LinkReport.OfLevel(
                    report.Time,
                    reading.LevelDb,
                    reading.SpectralEfficiency(Settings.Link.SnrDb, Settings.Solver.PowerAllocation)
                )
            );
        }

        foreach (var listener in listeners)
        {
            listener.OnReading(report, Devices);
        }

        return report;
    }
}
