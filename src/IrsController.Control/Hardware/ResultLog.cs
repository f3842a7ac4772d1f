using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Learning.Training;
using IrsController.Sounders;

namespace IrsController.Control.Hardware;

/// <summary>Counts the cycles and readings, hands them to the listeners, and knows what they say of the link.</summary>
internal sealed class ResultLog(Equipment equipment, IReadOnlyList<ILoopListener> listeners, TimeProvider time)
{
    private byte[]? linkStates;
    private LinkReport? link;

    public CycleReport? LastCycle { get; private set; }

    /// <summary>Outside training, and under whichever pattern the surface held then.</summary>
    public LinkReport? LastReading { get; private set; }

    public long Readings { get; private set; }

    /// <summary>The last estimate, or what the last training learnt.</summary>
    public KnownChannel? Channel { get; private set; }

    /// <summary>Why the last training or calibration saw no effect of the surface, or null.</summary>
    public BenchFault? BenchFault { get; set; }

    /// <summary>Null unless it is known for the pattern that the surface holds.</summary>
    public LinkReport? Link =>
        equipment.Devices.Surface.Confirmed is { } confirmed && confirmed.AsSpan().SequenceEqual(linkStates)
            ? link
            : null;

    public void NoteLink(byte[] states, LinkReport report)
    {
        linkStates = states;
        link = report;
    }

    public void NoteEstimate(Channel channel)
    {
        if (channel != Channel?.Parts[0].Channel)
        {
            Channel = new(time.GetUtcNow(), [("", channel)], FromPowers: false) { Split = equipment.Devices.Receivers };
        }
    }

    public void NoteLearnt(TrainingResult result) =>
        Channel = KnownChannel.Of(result, time.GetUtcNow(), equipment.Devices.Measures == Measures.Power);

    public void Forget()
    {
        link = null;
        LastReading = null;
        Channel = null;
        BenchFault = null;
    }

    public CycleReport Complete(CycleReport cycle)
    {
        LastCycle = cycle with { Cycle = (LastCycle?.Cycle ?? 0) + 1, Simulated = equipment.Devices.AnyIsSimulated };
        NoteLink(cycle.States, cycle.Link);
        foreach (var listener in listeners)
        {
            listener.OnCycle(LastCycle, equipment.Devices);
        }

        return LastCycle;
    }

    /// <summary>The readings filed since then were taken before a delay was known.</summary>
    public void Withdraw(DateTimeOffset since)
    {
        foreach (var listener in listeners)
        {
            listener.OnWithdrawal(since, equipment.Devices);
        }
    }

    public void File(ReadingReport reading)
    {
        var devices = equipment.Devices;
        Readings++;
        if (reading.Purpose != ReadingPurpose.Training && devices.Measures != Measures.Channel)
        {
            LastReading = LinkReport.OfReading(reading.Time, reading.Reading, devices.Goal);
            NoteLink(reading.States, LastReading);
        }

        foreach (var listener in listeners)
        {
            listener.OnReading(reading, devices);
        }
    }
}
