namespace IrsController.IO;

public static class Ownership
{
    /// <summary>Finishes setting something up, and disposes it if that fails.</summary>
    public static T StartOrDispose<T>(this T resource, Action<T> start)
        where T : IDisposable
    {
        try
        {
            start(resource);
            return resource;
        }
        catch
        {
            resource.Dispose();
            throw;
        }
    }
}
