using IrsController.Beamforming;
using IrsController.Rigs;
using Xunit;

namespace IrsController.Benches;

public static class Fuzz
{
    private const int MaxAllocatedBytes = 16 << 20;

    /// <summary>The variable FUZZ_ROUNDS asks for a longer pass.</summary>
    private static readonly int Rounds = int.Parse(Environment.GetEnvironmentVariable("FUZZ_ROUNDS") ?? "2000");

    /// <param name="slowness">Divides the rounds, for a parser that takes long over each.</param>
    public static void Run(byte[] sound, Random random, Action<byte[]> parse, int slowness = 1)
    {
        parse(sound);
        var refused = 0;
        for (var round = 0; round < Rounds / slowness; round++)
        {
            var bytes = Damage.Mutate(sound, random);
            var before = GC.GetAllocatedBytesForCurrentThread();
            var error = Record.Exception(() => parse(bytes));
            refused += error is null ? 0 : 1;
            if (
                error is not (null or InputException or InvalidDataException or TimeoutException)
                || GC.GetAllocatedBytesForCurrentThread() - before > MaxAllocatedBytes
            )
            {
                Assert.Fail($"{error?.ToString() ?? "A large allocation"}\nfor {Convert.ToHexString(bytes)}");
            }
        }

        Assert.InRange(refused, 1, Rounds);
    }
}
