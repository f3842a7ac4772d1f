namespace IrsController.Rigs;

public static class Damage
{
    private static readonly byte[][] Extremes =
    [
        [0, 0, 0, 0],
        [0xFF, 0xFF, 0xFF, 0xFF],
        [0xFF, 0xFF, 0xFF, 0x7F],
        [0, 0, 0, 0x80],
        [0, 0, 0, 1],
        [.. "99999999999"u8],
        [.. "-1"u8],
    ];

    /// <summary>A few of the faults that break parsers: flipped bits, cuts, repeats, and extreme lengths.</summary>
    public static byte[] Mutate(byte[] bytes, Random random)
    {
        for (var faults = random.Next(1, 4); faults > 0 && bytes.Length > 0; faults--)
        {
            // Headers are where lengths are, so the start is hit more often.
            var at = random.Next(random.Next(2) == 0 ? bytes.Length : Math.Min(bytes.Length, 256));
            var end = Math.Min(bytes.Length, at + random.Next(1, 9));
            var extreme = Extremes[random.Next(Extremes.Length)];
            bytes = random.Next(6) switch
            {
                0 => bytes[..at],
                1 => [.. bytes[..at], .. bytes[end..]],
                2 => [.. bytes[..end], .. bytes[at..]],
                3 => [.. bytes[..at], .. extreme, .. bytes.Skip(at + extreme.Length)],
                _ => [.. bytes[..at], (byte)(bytes[at] ^ 1 << random.Next(8)), .. bytes[(at + 1)..]],
            };
        }

        return bytes;
    }
}
