namespace IrsController.Simulation;

public static class Seeds
{
    /// <summary>A seed for one of several unrelated streams, by SplitMix64's finaliser.</summary>
    public static int Mix(int seed, int stream)
    {
        var bits = ((ulong)(uint)seed << 32 | (uint)stream) + 0x9E3779B97F4A7C15;
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
        return (int)((bits ^ bits >> 31) >> 33);
    }
}
