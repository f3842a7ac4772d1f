namespace IrsController.Benchmarks;

/// <summary>Marks a static method as a benchmark. It takes nothing, or one count that has a default.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class BenchmarkAttribute(string name) : Attribute
{
    public string Name => name;

    /// <summary>It takes minutes, so it runs only when it is named.</summary>
    public bool Slow { get; init; }
}
