using System.Numerics;
using System.Text.Json.Nodes;
using IrsController.Benches;
using IrsController.Formats.Arrays;
using IrsController.Formats.Arrays.Writers;

namespace IrsController.Formats.Tests;

public sealed class ArrayFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    /// <summary>SciPy ships files from MATLAB 4.2 to 7.4, of both byte orders.</summary>
    [SkippableFact]
    public void Numbers_and_text_of_every_type_read_as_Python_reads_them()
    {
        var arrays = ListArrays();
        Assert.All(arrays.Select(array => array.ToJsonString()), json =>
        {
            var array = JsonNode.Parse(json);
            ArrayFile.Read(Path.Combine(folder.Root, (string)array["file"]), variables =>
            {
                var variable = variables.Single(each => each.Name == (string)array["name"]);
                if (array["texts"] is { } texts)
                {
                    Assert.Equal(texts.AsArray().GetValues<string>(), variable.Texts().Select(text => text.TrimEnd()));
                    return true;
                }

                Assert.Equal(array["shape"].AsArray().GetValues<long>(), variable.Shape);
                Assert.Equal(
                    array["re"].AsArray().Zip(array["im"].AsArray(), (re, im) => new Complex((double)re, (double)im)),
                    variable.Numbers()
                );
                return true;
            });
        });
        Rig.Require(arrays.Any(array => ((string)array["file"]).Contains("SOL2")), "This SciPy has no test data.");
    }

    [SkippableFact]
    public void Damaged_records_and_texts_are_read_or_refused_without_a_crash_or_a_large_allocation()
    {
        ListArrays();
        using var written = new MemoryStream();
        ArrayWriter.Write(
            written,
            ArrayFormat.Mat,
            [NamedArray.Texts("names", ["a", "bc"]), NamedArray.Text("n", "d")]
        );
        var random = new Random(4);
        foreach (var sound in new[] { File.ReadAllBytes(folder.PathOf("table.npy")), written.ToArray() })
        {
            Fuzz.Run(sound, random, bytes => ArrayFile.Read(new MemoryStream(bytes), "file", LoadAll));
        }
    }

    public void Dispose() => folder.Dispose();

    private static int LoadAll(IReadOnlyList<Variable> variables) =>
        variables.Sum(variable =>
            variable.Kind == VariableKind.Text ? variable.Texts().Length : variable.Numbers().Length
        );

    private JsonArray ListArrays()
    {
        var script = Rig.InRepository("tests/IrsController.Formats.Tests/list_arrays.py");
        var python = Rig.Python("numpy", "scipy", "h5py");
        return JsonNode.Parse(Rigs.Command.Run(python, script, folder.Root).Succeeded()).AsArray();
    }
}
