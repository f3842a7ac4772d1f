using System.IO.Compression;
using System.Numerics;
using System.Text;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.Formats.Arrays;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;

namespace IrsController.Formats.Tests;

public sealed class ChannelFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void Every_file_that_numpy_SciPy_and_h5py_write_gives_the_same_channel()
    {
        WritePythonFiles();
        Assert.Equal(15, Directory.GetFiles(folder.Root).Length);
        Assert.All(Directory.GetFiles(folder.Root), AssertIsTheNumberedChannel);
    }

    [SkippableFact]
    public void Octave_files_read_with_v6_and_v7_and_its_own_format_names_v7()
    {
        var script =
            "[a,b,c]=ndgrid(0:4,0:4,0:3); n=@(x) x+1i*mod(x,7); x=a+10*b+100*c; direct=n(1+x(1:2,1:3,:)); "
            + "incident=n(2+x(:,1:3,:)); reflected=single(n(3+x(1:2,:,:)));"
            + "clear n; save -v6 v6.mat; save -v7 v7.mat direct incident reflected; "
            + "save text.mat direct incident reflected";
        Rigs.Command.Run(
                new System.Diagnostics.ProcessStartInfo(Rig.Program("octave-cli"), ["--norc", "--eval", script])
                {
                    WorkingDirectory = folder.Root,
                }
            )
            .Succeeded();
        AssertIsTheNumberedChannel(folder.PathOf("v6.mat"));
        AssertIsTheNumberedChannel(folder.PathOf("v7.mat"));
        Assert.Contains("Save it with -v7", Refusal(folder.PathOf("text.mat")));
    }

    [SkippableTheory]
    [InlineData("complex_v6.mat")]
    [InlineData("complex_v7.mat")]
    [InlineData("complex_v7.3.mat")]
    public void MATLABs_own_files_decode_to_their_listed_values(string name)
    {
        using var stream = File.OpenRead(Rig.Shared($"data/matfiles/{name}"));
        var (shape, values) = ArrayFile.Read(stream, name, variables =>
            (variables.Single().Shape.ToArray(), variables.Single().Read([0, 1]))
        );
        Assert.Equal([1, 7], shape);
        Assert.Equal([1, -1, new(1, 1), new(1, -1), new(-1, 1), new(-1, -1), new(0, 1)], values);
    }

    [Theory]
    [InlineData(
        """{"Hd": {"re": [[1,0],[0,1]]}, "G": {"re": [[1,2],[3,4]]}, "Hr": {"re": [[1,2],[3,4]]}}""",
        "--convention"
    )]
    [InlineData("""{"incident": {"re": [[1],[2]]}, "reflected": {"re": [[1,2,3]]}}""", "reflected")]
    [InlineData("""{"cascaded": {"re": [[1],[2,3]]}}""", "cascaded")]
    [InlineData("""{"cascaded": {"re": [1, "NaN"]}}""", "NaN")]
    [InlineData("""{"A": {"re": [1]}}""", "--map")]
    [InlineData("{\n\"cascaded\": {\"re\": [1 2]}}", "line 2")]
    [InlineData("", "is empty")]
    [InlineData("hello", "is plain text")]
    public void A_bad_file_is_refused_with_its_name_and_cause(string text, string cause) =>
        Assert.Contains(cause, Refusal(folder.Write("bad.json", text)));

    [Fact]
    public void A_json_channel_reads_the_same_however_it_was_saved()
    {
        var text = "// estimate\r\n{\"Cascaded\": {\"RE\": [1, \"2,5\",], \"Im\": [\"-1\", 0]},}";
        var channel = ChannelFile
            .Read(folder.Write("c.json", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)]), new())
            .Channel;
        Assert.Equal([new(1, -1), 2.5], channel.Cascaded.ToArray());
        Assert.Equal([Complex.Zero], channel.Direct.ToArray());
    }

    [Theory]
    [InlineData("(70000,)", "the limit is 1 to 65536")]
    [InlineData("(65536, 64, 64)", "limit")]
    [InlineData("(65536, 16, 16, 2)", "cannot be read")]
    [InlineData("(99999999999999999999,)", "")]
    public void A_header_that_claims_too_much_is_refused_before_anything_is_allocated(string shape, string cause)
    {
        var header = $"{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}, }}\n";
        using (var archive = ZipFile.Open(folder.PathOf("huge.npz"), ZipArchiveMode.Create))
        using (var entry = archive.CreateEntry("cascaded.npy").Open())
        {
            entry.Write([
                0x93,
                .. "NUMPY"u8,
                1,
                0,
                (byte)header.Length,
                0,
                .. Encoding.ASCII.GetBytes(header),
                .. new byte[1000],
            ]);
        }

        var before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(cause, Refusal(folder.PathOf("huge.npz")));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
    }

    [SkippableFact]
    public void Damaged_files_are_read_or_refused_without_a_crash_or_a_large_allocation()
    {
        WritePythonFiles();
        var random = new Random(1);
        foreach (
            var name in new[] { "plain.npz", "compressed.npz", "scipy.mat", "scipy-compressed.mat", "nested.json" }
        )
        {
            Fuzz.Run(File.ReadAllBytes(folder.PathOf(name)), random, bytes =>
                ChannelFile.Read(new MemoryStream(bytes), name, new())
            );
        }

        // A damaged zip mostly fails in the library, so the .npy inside is also damaged by itself.
        using var sound = ZipFile.OpenRead(folder.PathOf("cascaded.npz"));
        Fuzz.Run(InputFile.ReadBytes(sound.GetEntry("cascaded.npy").Open(), "", 1 << 20), random, bytes =>
        {
            var zipped = new MemoryStream();
            using (var archive = new ZipArchive(zipped, ZipArchiveMode.Create, leaveOpen: true))
            using (var entry = archive.CreateEntry("cascaded.npy", CompressionLevel.NoCompression).Open())
            {
                entry.Write(bytes);
            }

            zipped.Position = 0;
            ChannelFile.Read(zipped, "npy", new());
        });
    }

    public void Dispose() => folder.Dispose();

    private static string Refusal(string path)
    {
        var message = Assert.Throws<InputException>(() => ChannelFile.Read(path, new())).Message;
        Assert.StartsWith(path, message);
        return message;
    }

    private static void AssertIsTheNumberedChannel(string path)
    {
        var channel = ChannelFile.Read(path, new()).Channel;
        var places = Enumerable.Range(0, 24).Select(i => (K: i / 6, R: i / 3 % 2, T: i % 3)).ToArray();
        Assert.Equal((5, new LinkShape(2, 3, 4)), (channel.Elements, channel.Shape));
        Assert.Equal(places.Select(at => Numbered(1, at.R, at.T, at.K)), channel.Direct.ToArray());
        Assert.Equal(
            Enumerable
                .Range(0, 5)
                .SelectMany(_ => places, (m, at) => Numbered(3, at.R, m, at.K) * Numbered(2, m, at.T, at.K)),
            channel.ToCascade().ToArray()
        );

        static Complex Numbered(int offset, int a, int b, int c) =>
            new(offset + a + 10 * b + 100 * c, (offset + a + 10 * b + 100 * c) % 7);
    }

    private void WritePythonFiles() =>
        Rigs
            .Command.Run(
                Rig.Python("numpy", "scipy", "h5py"),
                Rig.InRepository("tests/IrsController.Formats.Tests/write_channels.py"),
                folder.Root
            )
            .Succeeded();
}
