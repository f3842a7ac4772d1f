namespace IrsController.Control.Modes;

/// <summary>The boards have not answered yet. The loop's chores go on trying them.</summary>
internal sealed class StartingMode(LoopContext loop) : IMode
{
    public void Step() => loop.Scheduler.WaitUntil(() => loop.Keeper.HasStarted || loop.Keeper.AwaitsPattern);
}
