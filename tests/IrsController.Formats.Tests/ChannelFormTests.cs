using System.Diagnostics;
using System.Numerics;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Channels;

namespace IrsController.Formats.Tests;

public sealed class ChannelFormTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void Each_form_gives_numpys_channel_or_is_refused_with_the_remedy() =>
        Assert.All(WriteForms(seed: 1).Select(form => new Form(form)), form => Check(form.Json));

    [SkippableTheory]
    [InlineData("-v4", "direct incident reflected", null)]
    [InlineData("-hdf5", "direct incident reflected note sparseOne range", null)]
    [InlineData("-hdf5", "ch", null)]
    [InlineData("-hdf5", "runs", 10)]
    [InlineData("-hdf5", "cells", 10)]
    [InlineData("-v7", "runs", 10)]
    [InlineData("-v6", "cells", 10)]
    public void Octaves_files_are_read(string format, string variables, int? draw)
    {
        var script = $$"""
            direct = [1i 2]; incident = [1 2; 3 4; 5i 6]; reflected = 1:3;
            note = 'x'; sparseOne = speye(2); range = 1:3;
            ch = struct('direct', direct, 'incident', incident, 'reflected', reflected);
            for n = 1:12, runs(n) = ch; runs(n).incident *= n / 11; end
            cells = struct('direct', direct, 'incident', {{"{{runs.incident}}"}}, 'reflected', reflected);
            save {{format}} saved {{variables}}
            """;
        var start = new ProcessStartInfo(Rig.Program("octave-cli"), ["--norc", "--eval", script]);
        start.WorkingDirectory = folder.Root;
        Rigs.Command.Run(start).Succeeded();
        var channel = ChannelFile.Read(folder.PathOf("saved"), new() { Draw = draw }).Channel;
        Assert.Equal([Complex.ImaginaryOne, 2], channel.Direct.ToArray());
        Assert.Equal([1, 2, 6, 8, new(0, 15), 18], channel.ToCascade().ToArray());
    }

    [SkippableFact]
    public void A_published_file_of_draws_is_warned_of_and_gives_one_of_them()
    {
        var path = Rig.Shared("data/guo-wsr-simulated/user_channel.mat");
        Assert.Contains(ChannelFile.Read(path, new()).Notes, note => note.Contains("--draw N --draw-axis last"));
        var channel = ChannelFile.Read(path, new("Hd=Hd_w,G=G_sig,Hr=Hr_sig") { Draw = 0 }).Channel;
        Assert.Equal(new LinkShape(4, 4), channel.Shape);
        Assert.Equal(new(-0.15022187822726182, 1.3012025665680675), channel.Incident[4]);
        Assert.Equal(new(0.7084182757396376, -0.32571679698174666), channel.Reflected[0]);
    }

    [SkippableFact]
    public void Damaged_containers_are_read_or_refused_without_a_crash_or_a_large_allocation()
    {
        WriteForms(1);
        var random = new Random(2);
        string[] names = ["structFalse.mat", "recordsTrue.mat", "cells.mat", "v4.mat", "list.json", "sionna-batch.npz"];
        foreach (var name in names)
        {
            Fuzz.Run(File.ReadAllBytes(folder.PathOf(name)), random, bytes =>
                ChannelFile.Read(new MemoryStream(bytes), name, new() { Draw = 0 })
            );
        }
    }

    [Theory]
    [InlineData("a.npz")]
    [InlineData("a.mat")]
    [InlineData("a.json")]
    public void A_written_channel_comes_back_exactly_and_without_notes_at_any_shape(string name)
    {
        var random = new Random(3);
        int[] sizes = [1, 2, 5];
        foreach (
            var (elements, shape) in from m in sizes
            from rx in sizes
            from tx in sizes
            from k in sizes
            select (m, new LinkShape(rx, tx, k))
        )
        {
            var channel = Channel.FromHops(
                elements,
                shape,
                Noise(shape.Length),
                Noise(elements * shape.Subcarriers * shape.TxAntennas),
                Noise(elements * shape.Subcarriers * shape.RxAntennas)
            );
            ReceiverAntennas[] receivers = shape.RxAntennas switch
            {
                1 => [new("1", 1)],
                2 => [],
                _ => [new("Bob", 2), new("Ève", 3)],
            };
            using var stream = new MemoryStream();
            ChannelWriter.Write(stream, ArrayWriter.FormatOf(name, ""), channel, "A note.", receivers);
            var read = ChannelFile.Read(stream, name, new());
            Assert.Equal(shape, read.Channel.Shape);
            Assert.Equal(channel.Direct, read.Channel.Direct);
            Assert.Equal(channel.ToCascade(), read.Channel.Cascaded);
            Assert.Equal(receivers, read.Receivers);
            Assert.Empty(read.Notes);
        }

        Complex[] Noise(int count) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(_ => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5)),
            ];
    }

    [Theory]
    [InlineData("80 04 95 10", "a Python pickle")]
    [InlineData("1F 8B 08 00", "gzip")]
    [InlineData("D0 CF 11 E0 A1 B1", "Excel")]
    [InlineData("50 41 52 31 15 04", "Parquet")]
    [InlineData("21 78 0A 23 20 47 48 7A 20 53 20 52 49 0A", "Touchstone")]
    [InlineData("07 00 00 03 FE 01 00 09", "binary")]
    [InlineData("7B 7D 0A 7B 7D 0A", "several JSON values")]
    [InlineData("5B 31 2C 32 5D", "it has values (a vector of 2)")]
    public void A_format_that_is_not_read_is_named_and_no_writer_is_blamed(string hex, string named)
    {
        var path = folder.Write("file", Convert.FromHexString(hex.Replace(" ", "")));
        var message = Assert.Throws<InputException>(() => ChannelFile.Read(path, new())).Message;
        Assert.Contains(named, message);
        Assert.DoesNotMatch("writer|valid JSON", message);
    }

    public void Dispose() => folder.Dispose();

    private JsonArray WriteForms(int seed)
    {
        var script = Rig.InRepository("tests/IrsController.Formats.Tests/write_channel_forms.py");
        var python = Rig.Python("numpy", "scipy", "h5py");
        return JsonNode.Parse(Rigs.Command.Run(python, script, folder.Root, $"{seed}").Succeeded()).AsArray();
    }

    private void Check(JsonNode form)
    {
        string[] paths = [.. form["files"].AsArray().Select(name => folder.PathOf((string)name))];
        var naming = new ChannelNaming((string)form["map"])
        {
            Convention = Enum.TryParse<Convention>((string)form["convention"], out var convention) ? convention : null,
            Draw = (int?)form["draw"],
            DrawAxis = Enum.TryParse<DrawAxis>((string)form["drawAxis"], out var axis) ? axis : null,
            Axes = NamedAxes.Parse((string)form["axes"]),
        };
        if ((string)form["refusal"] is { } refusal)
        {
            var message = Assert.Throws<InputException>(() => ChannelFile.Read(paths, naming)).Message;
            Assert.True(message.Contains(refusal) && !message.Contains("writer"), message);
            return;
        }

        var (channel, notes) = ChannelFile.Read(paths, naming);
        var warnings = string.Concat(notes.Where(note => note.StartsWith("Warning", StringComparison.Ordinal)));
        Assert.True((string)form["warning"] is { } warning ? warnings.Contains(warning) : warnings == "", warnings);
        if (form["channel"] is { } expected)
        {
            Assert.Equal(
                expected["shape"].AsArray().GetValues<int>(),
                [channel.Elements, channel.Shape.Subcarriers, channel.Shape.RxAntennas, channel.Shape.TxAntennas]
            );
            Assert.Equal(
                expected["re"].AsArray().Zip(expected["im"].AsArray(), (re, im) => new Complex((double)re, (double)im)),
                [.. channel.Direct, .. channel.ToCascade()],
                (a, b) => (a - b).Magnitude < 1e-9
            );
        }
    }

    private sealed record Form(JsonNode Json)
    {
        public override string ToString() => Json["files"].ToJsonString();
    }
}
