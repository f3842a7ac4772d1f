using IrsController.Control.Scheduling;
using IrsController.Control.Status;
using IrsController.Sounders;

namespace IrsController.Control.Modes;

/// <summary>What the loop does while no command waits. A mode is made anew each time that it is entered.</summary>
internal interface IMode
{
    /// <summary>
    /// Ends a mode that a request began. The others last while the <see cref="ModeTable"/> chooses them.
    /// </summary>
    bool IsOver => false;

    /// <summary>A client waits for its readings, which may take long.</summary>
    bool IsBusy => false;

    /// <summary>One piece of work. It waits only through the <see cref="Scheduler"/>, which may unwind it.</summary>
    void Step();

    /// <summary>Called once, however the mode ends. It must not touch a device.</summary>
    void Exit() { }
}

internal sealed record ModeEntry(Mode Name, Func<LoopContext, bool> IsDue, Func<LoopContext, IMode> Enter);

/// <summary>The modes, most urgent first. The loop is in the first that is due.</summary>
internal static class ModeTable
{
    private static readonly ModeEntry[] Entries =
    [
        new(
            Mode.Starting,
            loop => loop.Keeper is { HasStarted: false, AwaitsPattern: false },
            loop => new StartingMode(loop)
        ),
        new(Mode.Manual, loop => loop.Keeper.IsHeld, loop => new ManualMode(loop)),
        new(Mode.Idle, loop => loop.IsIdle, loop => new ManualMode(loop)),
        new(Mode.Tracking, loop => loop.Equipment.Devices.Measures == Measures.Channel, loop => new TrackingMode(loop)),
        new(Mode.Training, loop => loop.Trainings.Reason is not null, loop => new TrainingMode(loop)),
        new(
            Mode.Following,
            loop => loop.Settings.Training.Follow && loop.Trainings is { Trained: not null, WasFruitless: false },
            FollowingMode.Enter
        ),
        new(Mode.Watching, _ => true, loop => new WatchingMode(loop)),
    ];

    public static ModeEntry Due(LoopContext loop) => Entries.First(entry => entry.IsDue(loop));
}
