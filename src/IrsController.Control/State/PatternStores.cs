namespace IrsController.Control.State;

/// <summary>The hardware's intent and the simulation's.</summary>
internal sealed class PatternStores(string folder, bool restoresHold, ILogger log, TimeProvider time)
{
    private readonly PatternStore hardware = new(
        PatternStore.PathIn(folder, simulated: false),
        restoresHold,
        log,
        time
    );

    // A hold guards an experiment against a restart; the simulation has none to guard.
    private readonly PatternStore simulation = new(PatternStore.PathIn(folder, simulated: true), false, log, time);

    public PatternStore For(bool simulated) => simulated ? simulation : hardware;

    public void SaveIfDue()
    {
        _ = hardware.SaveIfDue();
        _ = simulation.SaveIfDue();
    }

    public void Flush()
    {
        hardware.Flush();
        simulation.Flush();
    }
}
