namespace IrsController.Control.Modes;

/// <summary>Each channel estimate gives a new pattern.</summary>
internal sealed class TrackingMode(LoopContext loop) : IMode
{
    public void Step()
    {
        loop.WaitForSurface();
        loop.Estimates.ApplyNext();
    }
}
