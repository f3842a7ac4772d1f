using System.Text.Json.Nodes;

namespace IrsController.Rigs;

/// <summary>The results of an independent numpy implementation, in tests/cases/expected.json.</summary>
public static class Expected
{
    public static JsonObject All =>
        JsonNode.Parse(File.ReadAllText(Rig.InRepository("tests/cases/expected.json"))).AsObject();

    /// <summary>Each file with each of its numbers of bits.</summary>
    public static IEnumerable<object[]> Entries =>
        All.SelectMany(
                file => file.Value["bits"].AsObject(),
                (file, bits) => new object[] { file.Key, int.Parse(bits.Key) }
            )
            .ToArray();

    public static JsonNode Of(string file, int bits) => All[file]["bits"][$"{bits}"];

    public static byte[] IterativeStates(string file, int bits) => Of(file, bits)["iterative"].States();

    public static byte[] States(this JsonNode holder) => [.. holder["states"].AsArray().Select(state => (byte)state)];

    public static byte[] RandomPattern(this Random random, int elements, int phaseBits) =>
        [.. Enumerable.Range(0, elements).Select(_ => (byte)random.Next(1 << phaseBits))];
}
