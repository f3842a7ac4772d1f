namespace IrsController.Http;

/// <summary>Lets requests take turns at work that needs much memory.</summary>
internal static class Turns
{
    public static async Task<IDisposable> Take(this SemaphoreSlim turns, CancellationToken gone)
    {
        await turns.WaitAsync(gone);
        return new Turn(turns);
    }

    private sealed class Turn(SemaphoreSlim turns) : IDisposable
    {
        public void Dispose() => turns.Release();
    }
}
