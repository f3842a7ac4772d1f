using IrsController.Control.Settings;
using IrsController.Control.Status;

namespace IrsController.Control.Hardware;

/// <summary>
/// Hears of everything that the loop confirms. It is called on the loop's thread, so it must never block.
/// </summary>
public interface ILoopListener
{
    /// <summary>Comes at the start, and whenever new settings are in force.</summary>
    void OnSettings(AppSettings settings) { }

    void OnCycle(CycleReport cycle, Devices devices) { }

    void OnReading(ReadingReport reading, Devices devices) { }

    /// <summary>The readings from this time on may be of earlier patterns, since the instrument was found to lag.</summary>
    void OnWithdrawal(DateTimeOffset since, Devices devices) { }

    /// <summary>Comes several times a second, except during a long exchange with a board.</summary>
    void OnStatus(DaemonStatus status) { }
}
