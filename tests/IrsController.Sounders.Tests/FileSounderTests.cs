using System.Text;
using IrsController.Beamforming;
using IrsController.Formats.Channels;
using IrsController.IO;

namespace IrsController.Sounders.Tests;

public sealed class FileSounderTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [Fact]
    public void It_follows_a_file_that_is_rewritten_in_place_or_by_rename()
    {
        using var sounder = Follow(folder.Write("c.json", Channel(1)));
        Assert.Equal(1, Next(sounder));
        folder.Write("c.json", Channel(2));
        Assert.Equal(2, Next(sounder));
        File.Move(folder.Write("c.tmp", Channel(3)), folder.PathOf("c.json"), overwrite: true);
        Assert.Equal(3, Next(sounder));
        Assert.ThrowsAny<OperationCanceledException>(() => Next(sounder, 400));
    }

    [SkippableFact]
    public void A_half_written_file_is_not_used_even_if_it_parses()
    {
        Rig.RequireLinux();
        using var sounder = Follow(folder.Write("c.json", Channel(1)));
        Assert.Equal(1, Next(sounder));
        using (
            var writer = new FileStream(
                folder.PathOf("c.json"),
                FileMode.Create,
                FileAccess.Write,
                FileShare.ReadWrite,
                bufferSize: 0
            )
        )
        {
            writer.Write(Encoding.ASCII.GetBytes(Channel(2)));
            Assert.ThrowsAny<OperationCanceledException>(() => Next(sounder, 700));
            writer.Position = 0;
            writer.Write(Encoding.ASCII.GetBytes(Channel(3)));
        }

        Assert.Equal(3, Next(sounder));
    }

    [Fact]
    public void A_missing_file_is_a_fault_and_a_bad_one_is_rejected_once()
    {
        using var sounder = Follow(folder.PathOf("c.json"));
        Assert.Contains("no such file", Assert.Throws<DeviceException>(() => Next(sounder)).Message);
        folder.Write("c.json", "{\"cascaded\": ");
        Assert.Throws<InputException>(() => Next(sounder));
        folder.Write("c.json", Channel(4));
        Assert.Equal(4, Next(sounder));
    }

    [Fact]
    public void A_folder_is_replayed_in_the_order_of_its_numbers()
    {
        Array.ForEach([10, 9, 2], number => folder.Write($"run{number}.json", Channel(number)));
        folder.Write("notes.txt", "not a channel");
        using var sounder = Follow(folder.Root);
        Assert.Equal([2, 9, 10], new[] { Next(sounder), Next(sounder), Next(sounder) });
    }

    [Fact]
    public void Its_settings_choose_a_path_and_a_draw_and_its_notes_say_so()
    {
        using var sounder = Sounding.Create<IChannelSounder>(
            new()
            {
                Driver = SounderDriver.File,
                Path = folder.Write("c.json", """{"run": {"paths": [[1, 2, 3], [4, 5, 6]]}}"""),
                Map = "cascaded=run/paths",
                Draw = 1,
                DrawAxis = DrawAxis.Last,
            }
        );
        using var limit = new CancellationTokenSource(Wait.HangLimit);
        var estimate = sounder.Receive(limit.Token);
        Assert.Equal([2, 5], estimate.Channel.Cascaded.ToArray());
        Assert.Contains("cascaded = 'run.paths' (2 x 3) as M x Nr x Nt = 2 x 1 x 1", estimate.Notes[0]);
    }

    public void Dispose() => folder.Dispose();

    private static string Channel(int value) => $$$"""{"cascaded": {"re": [{{{value}}}]}}""";

    private static IChannelSounder Follow(string path) =>
        Sounding.Create<IChannelSounder>(
            new()
            {
                Driver = SounderDriver.File,
                Path = path,
                IntervalMs = 0,
            }
        );

    private static double Next(IChannelSounder sounder, int? withinMs = null)
    {
        using var limit = new CancellationTokenSource(withinMs ?? (int)Wait.HangLimit.TotalMilliseconds);
        return sounder.Receive(limit.Token).Channel.Cascaded[0].Real;
    }
}
