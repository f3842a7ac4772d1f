using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Benches;

/// <summary>A random channel with its own plain arithmetic, against which the solvers are judged.</summary>
public sealed class Planted
{
    private readonly Complex[] direct,
        incident,
        reflected;

    public Planted(int seed, int elements, LinkShape shape, double directScale = 1, double scale = 1)
    {
        var random = new Random(seed);
        Elements = elements;
        Shape = shape;
        direct = Draw(shape.Length, directScale * scale);
        incident = Draw(elements * shape.Subcarriers * shape.TxAntennas, scale);
        reflected = Draw(elements * shape.Subcarriers * shape.RxAntennas, 1);

        Complex[] Draw(int count, double factor) => [.. random.NextGaussians(count).Select(value => value * factor)];
    }

    public int Elements { get; }

    public LinkShape Shape { get; }

    public Complex[] Direct => direct;

    public Channel Hops => Channel.FromHops(Elements, Shape, direct, incident, reflected);

    public Channel Cascade =>
        Channel.FromCascade(Elements, Shape, direct, [.. Enumerable.Range(0, Elements).SelectMany(Path)]);

    public static StateTable LossyTable(int seed, int bits)
    {
        var random = new Random(seed);
        return new(Enumerable.Range(0, 1 << bits).Select(_ => (0.3 + 0.7 * random.NextDouble()) * random.NextPhasor()));
    }

    public Complex[] Path(int m)
    {
        var (rx, tx, subcarriers) = Shape;
        return
        [
            .. Enumerable
                .Range(0, Shape.Length)
                .Select(i =>
                    reflected[(m * subcarriers + i / (rx * tx)) * rx + i / tx % rx]
                    * incident[(m * subcarriers + i / (rx * tx)) * tx + i % tx]
                ),
        ];
    }

    public Complex[] Response(byte[] states, StateTable table) =>
        Enumerable
            .Range(0, Elements)
            .Aggregate(direct, (sum, m) => [.. sum.Zip(Path(m), (total, path) => total + table[states[m]] * path)]);

    public double Gain(byte[] states, StateTable table) =>
        Response(states, table).Sum(value => value.Magnitude * value.Magnitude);

    public IEnumerable<byte[]> AllPatterns(int bits) =>
        Enumerable
            .Range(0, 1 << (bits * Elements))
            .Select(code =>
                Enumerable.Range(0, Elements).Select(m => (byte)(code >> (bits * m) & ((1 << bits) - 1))).ToArray()
            );
}
