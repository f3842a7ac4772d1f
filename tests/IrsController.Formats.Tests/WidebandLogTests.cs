using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Formats.Tables;

namespace IrsController.Formats.Tests;

public sealed class WidebandLogTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    /// <summary>There are 12 elements and 20 patterns, so these are few, as many as the elements, and more than both.</summary>
    [SkippableTheory]
    [InlineData(5)]
    [InlineData(12)]
    [InlineData(101)]
    public void Each_form_gives_numpys_patterns_and_responses(int subcarriers)
    {
        var script = Rig.InRepository("tests/IrsController.Formats.Tests/write_wideband_logs.py");
        var truth = JsonNode.Parse(
            Command.Run(Rig.Python("numpy", "scipy"), script, folder.Root, $"{subcarriers}").Succeeded()
        );
        var responses = truth["re"]
            .Deserialize<double[][]>()
            .Zip(truth["im"].Deserialize<double[][]>(), (re, im) => re.Zip(im, (a, b) => new Complex(a, b)).ToArray())
            .ToArray();
        Assert.All(truth["forms"].Deserialize<Form[]>(JsonSerializerOptions.Web), form =>
        {
            var rows = Read(form).Rows;
            Assert.Equal(truth["words"].Deserialize<string[]>(), rows.Select(row => string.Concat(row.States)));
            foreach (var (reading, response) in rows.Select(row => row.Readings[0]).Zip(responses))
            {
                Assert.Equal(10 * Math.Log10(response.Average(value => value.Power())), reading.LevelDb, 1e-9);
                Assert.Equal(form.Levels, reading.Response is null);
                Assert.All(response.Zip(reading.Response ?? []), pair =>
                    Assert.Equal(0, (pair.First - pair.Second).Magnitude, 1e-12)
                );
            }
        });
        Assert.Contains(
            "'first' and 'second' could both",
            Assert.Throws<InputException>(() => Read(new("two.npz"))).Message
        );
        Assert.Contains("--codebook", Assert.Throws<InputException>(() => Read(new("beside.npz"))).Message);
    }

    public void Dispose() => folder.Dispose();

    private Learning.Fitting.Measurements Read(Form form)
    {
        var hints = new ReadingHints(form.Power is null ? [] : [form.Power], null, null, null)
        {
            Phase = form.Phase,
            PhaseUnit = form.Radians ? PhaseUnit.Radians : null,
        };
        var reader = new LogReader(new(null, null), hints, new([]))
        {
            CodebookPath = form.Codebook is null ? null : folder.PathOf(form.Codebook),
        };
        return reader.Read([folder.PathOf(form.File)]);
    }

    private sealed record Form(
        string File,
        bool Levels = false,
        string Codebook = null,
        string Power = null,
        string Phase = null,
        bool Radians = false
    );
}
