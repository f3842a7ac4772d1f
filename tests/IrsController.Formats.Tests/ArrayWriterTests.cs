using System.Diagnostics;
using System.IO.Compression;
using System.Numerics;
using IrsController.Formats.Arrays;
using IrsController.Formats.Arrays.Writers;

namespace IrsController.Formats.Tests;

public sealed class ArrayWriterTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public ArrayWriterTests()
    {
        NamedArray[] arrays =
        [
            NamedArray.Bytes("patterns", [3, 5], i => (byte)(200 + i)),
            NamedArray.Integers("version", [], _ => -7),
            NamedArray.Reals("frequencyHz", [4], i => 5e9 + i / 4.0),
            NamedArray.Complexes("responses", [3, 2, 1, 4], i => new Complex(i, -i / 8.0)),
            NamedArray.Reals("none", [0, 3], _ => 0),
            NamedArray.Text("note", "phase ± π"),
            NamedArray.Texts("names", ["bob", "", "Ève"]),
        ];
        foreach (var name in new[] { "a.npz", "a.mat", "a.json" })
        {
            // By way of a stream that cannot seek, as an HTTP response cannot.
            using var packed = new MemoryStream();
            using (var forward = new GZipStream(packed, CompressionMode.Compress, leaveOpen: true))
            {
                ArrayWriter.Write(forward, ArrayWriter.FormatOf(name, "--out"), arrays);
            }

            packed.Position = 0;
            using var unpacked = new GZipStream(packed, CompressionMode.Decompress);
            using var file = File.Create(folder.PathOf(name));
            unpacked.CopyTo(file);
        }
    }

    [SkippableFact]
    public void Numpy_SciPy_and_json_load_what_is_written()
    {
        const string Script = """
            import json, sys, numpy as np, scipy.io
            z = np.load(sys.argv[1] + '/a.npz')
            m = scipy.io.loadmat(sys.argv[1] + '/a.mat')
            j = json.load(open(sys.argv[1] + '/a.json'))
            j['responses'] = np.array(j['responses']['re']) + 1j * np.array(j['responses']['im'])
            for f in z, m, j:
                assert np.array_equal(f['patterns'], 200 + np.arange(15).reshape(3, 5))
                assert np.array_equal(f['responses'], np.arange(24).reshape(3, 2, 1, 4) * (1 - 0.125j))
                assert np.array_equal(np.ravel(f['frequencyHz']), 5e9 + np.arange(4) / 4)
                assert f['version'] == -7 and f['note'] == 'phase \u00b1 \u03c0' and np.size(f['none']) == 0
            assert z['patterns'].dtype == m['patterns'].dtype == np.uint8 and z['version'].shape == ()
            cell = [''.join(n.ravel()) for n in m['names'][:, 0]]
            assert list(z['names']) == j['names'] == cell == ['bob', '', '\xc8ve']
            """;
        Rigs.Command.Run(Rig.Python("numpy", "scipy"), "-c", Script, folder.Root).Succeeded();
    }

    [SkippableFact]
    public void Octave_loads_what_is_written()
    {
        const string Script = """
            a = load('a.mat');
            assert(a.patterns, uint8(200 + reshape(0:14, 5, 3).'));
            assert(a.responses, permute(reshape(0:23, 4, 1, 2, 3), [4 3 2 1]) * (1 - 0.125i));
            assert(a.frequencyHz, 5e9 + (0:3)' / 4);
            assert(a.version, int32(-7));
            assert(a.note, 'phase ± π');
            assert(a.names([1 3]), {'bob'; 'Ève'});
            """;
        var start = new ProcessStartInfo(Rig.Program("octave-cli"), ["--norc", "--eval", Script]);
        start.WorkingDirectory = folder.Root;
        Rigs.Command.Run(start).Succeeded();
    }

    [Theory]
    [InlineData("a.npz")]
    [InlineData("a.mat")]
    [InlineData("a.json")]
    public void Texts_are_read_back(string name) =>
        Assert.Equal(
            ["phase ± π", "bob", "", "Ève"],
            ArrayFile.Read<string[]>(folder.PathOf(name), variables =>
                [.. variables.Where(variable => variable.Kind == VariableKind.Text).SelectMany(text => text.Texts())]
            )
        );

    public void Dispose() => folder.Dispose();
}
