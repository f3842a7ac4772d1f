using IrsController.Control.Scheduling;
using IrsController.Control.State;
using IrsController.Control.Status;

namespace IrsController.Control.Hardware;

/// <summary>What the loop is put together from.</summary>
/// <param name="RestoresEarlierRun">
/// False for a run of so many cycles, which an earlier hold or training would stall.
/// </param>
public sealed record LoopSetup(
    Devices Devices,
    Inbox Inbox,
    Pulse Pulse,
    bool RestoresEarlierRun,
    ILogger Log,
    TimeProvider Time
)
{
    public SettingsPlace Place { get; init; } = new(null, ".", OverridesSurface: false);

    public IReadOnlyList<ILoopListener> Listeners { get; init; } = [];

    public Func<OutputStatus> Output { get; init; } = () => new(0, 0, null);

    /// <summary>Takes the place of the inbox's sleep, where the clock is not the real one.</summary>
    public Action<TimeSpan>? Sleep { get; init; }
}
