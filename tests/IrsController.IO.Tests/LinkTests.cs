using IrsController.IO.Links;

namespace IrsController.IO.Tests;

/// <summary>Both ways of moving bytes: the descriptor as on Linux, and SerialPort as elsewhere.</summary>
public sealed class LinkTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    private static Deadline Ample => new(Wait.HangLimit);

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_byte_value_passes_both_ways_unchanged(bool portable)
    {
        using var pty = new Pty(folder.PathOf("tty"));
        using var link = SerialLink.Open(folder.PathOf("tty"), 115_200, portable);
        var all = Enumerable.Range(0, 256).Select(value => (byte)value).ToArray();
        var arrived = new List<byte>();
        link.Write(all, Ample, default);
        Wait.Until(() => (arrived = [.. arrived, .. pty.Read(10)]).Count >= 256);
        pty.Write([.. arrived]);
        Assert.Equal(all, new LinkReader(link, 256).ReadBytes(256, Ample, default));
        Assert.Equal(0, link.Read(new byte[1], Deadline.InMs(5), default));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_port_that_vanishes_fails_and_can_still_be_closed(bool portable)
    {
        var pty = new Pty(folder.PathOf("tty"));
        var link = SerialLink.Open(folder.PathOf("tty"), 115_200, portable);
        pty.Dispose();
        Assert.Throws<DeviceException>(() => link.Read(new byte[1], Ample, default));
        Record.Exception(() => link.Write([1], Deadline.InMs(50), default));
        await Task.Run(link.Dispose).WaitAsync(Wait.HangLimit);
    }

    [SkippableFact]
    public void A_missing_port_and_a_held_port_are_told_apart()
    {
        using var pty = new Pty(folder.PathOf("tty"));
        using var first = SerialLink.Open(folder.PathOf("tty"), 115_200);
        Assert.Contains(
            "another program holds the port",
            Assert.Throws<DeviceException>(() => SerialLink.Open(folder.PathOf("tty"), 115_200)).Message
        );
        Assert.Contains(
            "no such device",
            Assert.Throws<DeviceException>(() => SerialLink.Open(folder.PathOf("none"), 115_200)).Message
        );
    }

    [SkippableFact]
    public void Closing_drops_DTR_only_for_a_device_that_never_answered()
    {
        using var pty = new Pty(folder.PathOf("tty"));
        SerialLink.Open(folder.PathOf("tty"), 115_200).Dispose();
        Assert.True(pty.DropsDtrOnClosing);
        using (var link = SerialLink.Open(folder.PathOf("tty"), 115_200))
        {
            Assert.False(pty.DropsDtrOnClosing, "A kill would drop it.");
            pty.Write([1]);
            link.Read(new byte[1], Ample, default);
        }

        Assert.False(pty.DropsDtrOnClosing);
    }

    [SkippableFact]
    public void An_endless_line_is_dropped_and_the_next_is_read()
    {
        using var pty = new Pty(folder.PathOf("tty"));
        using var link = SerialLink.Open(folder.PathOf("tty"), 115_200);
        var reader = new LinkReader(link, 16);
        pty.Write([.. new byte[1000], .. "\nnext\n"u8]);
        Assert.InRange(reader.ReadLine(Ample, default).Length, 0, 16);
        Assert.Equal("next", reader.ReadLine(Ample, default));
        Assert.True(reader.Overruns > 0);
    }

    public void Dispose() => folder.Dispose();
}
