using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Text;
using IrsController.Benches;
using IrsController.Sounders.Esp32;
using IrsController.Sounders.Nexmon;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Tests;

public sealed class WifiTests : IDisposable
{
    private const string Wanted = "1a:00:00:00:00:01",
        Other = "1a:00:00:00:00:02";

    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void The_ESP32_captures_decode_to_their_listed_values()
    {
        var data = Lines("example_data.csv");
        var traffic = Lines("example_100hz_pitraffic.csv");
        var readme = Lines("espcsi_readme_lines.txt");
        Assert.Equal([new(38, 18), new(0, 97), new(-1, -20), new(1, -22), new(9, -6)], Pairs(data[1]));
        Assert.Equal([new(96, 38), new(0, 2), new(-6, 27), new(-9, 18), new(2, 26)], Pairs(traffic[1]));
        Assert.Equal(new Complex(48, 67), Esp32Line.Parse(readme[0]).Values[0]);
        Assert.NotEmpty(Esp32Line.Parse(readme[1]).Usable);
        Assert.Equal(60, data.Count(line => Esp32Line.Parse(line) is not null));
        Assert.Equal(
            [19],
            Enumerable
                .Range(1, traffic.Length)
                .Where(number => Record.Exception(() => Esp32Line.Parse(traffic[number - 1])) is not null)
        );

        static byte[][] Lines(string name) =>
            [.. File.ReadLines(Rig.Shared($"data/esp32/{name}")).Select(Encoding.ASCII.GetBytes)];
        static IEnumerable<Complex> Pairs(byte[] line) =>
            new[] { 0, 1, 2, 10, 63 }.Select(index => Esp32Line.Parse(line).Values[index]);
    }

    [SkippableFact]
    public void The_Nexmon_captures_decode_to_their_listed_values()
    {
        var packets = Datagrams("example_43455c0.pcap").Select(NexmonDatagram.Parse).ToArray();
        Assert.Equal(566, packets.Length);
        Assert.Equal([-58, -58, -59], packets.Take(3).Select(packet => packet.RssiDbm));
        Assert.Equal(
            [14373, new(-14848, -32640), 128, new(-12, -15), new(25, 1), new(-1336, 538)],
            new[] { 0, 1, 2, 3, 10, 148 }.Select(index => packets[0].Values[index])
        );

        // Its frames are 40 MHz duplicates in the lower half of the capture.
        int[] filled = [.. Enumerable.Range(-122, 53).Concat(Enumerable.Range(-58, 53)).Except([-96, -32])];
        Assert.All(packets, packet => Assert.Equal(filled, packet.Usable.Select(place => place.Subcarrier)));
        Assert.Equal(new Complex(0, -22), packets[^1].Values[10]);
        Assert.InRange(
            packets.Max(packet => packet.Usable.Max(place => packet.Values[place.Index].Magnitude)),
            1000,
            4000
        );
        Assert.Contains(
            "0xDEAD",
            Assert
                .Throws<InvalidDataException>(() => NexmonDatagram.Parse(Datagrams("example_4358.pcap").First()))
                .Message
        );
    }

    [SkippableTheory]
    [InlineData('A')]
    [InlineData('B')]
    [InlineData('C')]
    public void An_ESP32_on_a_serial_port_gives_the_wanted_senders_level_and_survives_replugging(char dialect)
    {
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Esp32,
                Path = folder.PathOf("tty"),
                TimeoutMs = 1000,
                Wifi = new() { Sender = Wanted },
            }
        );
        foreach (var rssi in new[] { -50, -41 })
        {
            using var pty = new Pty(folder.PathOf("tty"));
            var lines =
                "I (12) boot: "
                + $"log\r\n{Line(dialect, Other, -20, 9)}\r\n{Line(dialect, Wanted, -30, 9)[..200]}\n{Line(dialect, Wanted, rssi, 3)}\r\n";
            using var sender = Sounding.Repeat(() => pty.Write(Encoding.ASCII.GetBytes(lines)));
            Assert.Equal(rssi, sounder.ReadPatiently().LevelDb, 1e-9);
        }

        Assert.True(sounder.DroppedFrames > 0);
    }

    [Theory]
    [InlineData(false, -60)]
    [InlineData(true, 10 * 3.1139433523)]
    public void Nexmon_over_udp_masks_junk_and_takes_nothing_sent_before_the_reading(bool oldHeader, double levelDb)
    {
        var target = new IPEndPoint(IPAddress.Loopback, Rig.FreePort());
        using var udp = new UdpClient();
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Nexmon,
                Address = $"udp://{target}",
                SkipFrames = 0,
                Wifi = new() { Sender = Wanted, GainLocked = oldHeader },
            }
        );
        using (Sounding.Repeat(() => udp.Send(Datagram(1, -30, 50, oldHeader), target)))
        {
            sounder.ReadPatiently();
        }

        Enumerable.Range(0, 50).ToList().ForEach(_ => udp.Send(Datagram(1, -30, 50, oldHeader), target));
        using var sender = Sounding.Repeat(() =>
            Array.ForEach([Datagram(2, -20, 90, oldHeader), [1, 2, 3], Datagram(1, -60, 5, oldHeader)], bytes =>
                udp.Send(bytes, target)
            )
        );

        // With locked gain it is 52 subcarriers of 25 each.
        Assert.Equal(levelDb, sounder.ReadPatiently().LevelDb, 1e-6);
        Assert.True(sounder.DroppedFrames > 0);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void Packets_that_are_ignored_are_named_and_a_kind_that_nobody_chose_is_given_up(bool chosen)
    {
        var lines = Encoding.ASCII.GetString(Sounding.Case("wifi-first-packet-locks.lines.txt")).Split('\n');
        using var pty = new Pty(folder.PathOf("tty"));
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Esp32,
                Path = folder.PathOf("tty"),
                TimeoutMs = 1000,
                Wifi = new() { PacketType = chosen ? "legacy" : null },
            }
        );
        var traffic = lines[0] + "\n";
        using var sender = Sounding.Repeat(() => pty.Write(Encoding.ASCII.GetBytes(Volatile.Read(ref traffic))));
        sounder.ReadPatiently();

        Volatile.Write(ref traffic, $"{lines[1].Replace(",-40,", ",-43,")}\n{Line('A', Other, -20, 9)}\n");
        var fault = "";
        Wait.Until(() =>
        {
            fault = Record.Exception(() => sounder.Read(default))?.Message ?? "";
            return fault.Contains("ht40 packets were ignored");
        });
        Assert.Contains($"packets from {Other} were ignored", fault);
        Assert.Contains(sounder.Notes, note => note.Contains(Other));
        if (!chosen)
        {
            Assert.Equal(-43, sounder.ReadPatiently().LevelDb, 1e-9);
            Assert.Contains(sounder.Notes, note => note.Contains("so ht40 is used"));
        }
        else
        {
            Assert.Throws<IO.DeviceException>(() => sounder.Read(default));
        }
    }

    [Fact]
    public void Gain_control_does_not_change_the_level_of_a_part_of_the_band()
    {
        var decoder = new WifiDecoder(new() { FirstSubcarrier = 1 }, "Sounder", NexmonDatagram.Parse);
        Assert.All(new short[] { 5, 500 }, amplitude =>
            Assert.Equal(-60 + 10 * Math.Log10(0.5), decoder.Decode(Datagram(1, -60, amplitude, false)).LevelDb, 1e-9)
        );
    }

    [Fact]
    public void Damaged_lines_and_datagrams_are_dropped_without_a_crash()
    {
        var random = new Random(1);
        Fuzz.Run(Datagram(1, -60, 5, false), random, bytes =>
            new WifiDecoder(new(), "Sounder", NexmonDatagram.Parse).Decode(bytes)
        );
        Fuzz.Run(Sounding.Case("nexmon-band-outside-frame.weak.bin"), random, bytes => NexmonDatagram.Parse(bytes));
        foreach (var name in new[] { "esp32-radar-dialect.line.txt", "esp32-c5-12bit.weak.txt" })
        {
            Fuzz.Run(Sounding.Case(name)[..^1], random, bytes =>
                new WifiDecoder(new(), "Sounder", Esp32Line.Parse).Decode(bytes)
            );
        }

        Array.ForEach(['A', 'B', 'C'], dialect =>
            Fuzz.Run(Encoding.ASCII.GetBytes(Line(dialect, Wanted, -50, 3)), random, bytes =>
                new WifiDecoder(new(), "Sounder", Esp32Line.Parse).Decode(bytes)
            )
        );
    }

    public void Dispose() => folder.Dispose();

    internal static string Line(char dialect, string sender, int rssi, int amplitude)
    {
        int[] numbers = [99, 99, 99, 99, .. Enumerable.Repeat(amplitude, 124)];
        return dialect switch
        {
            'A' =>
                $"CSI_DATA,7,{sender},{rssi},11,1,7,0,1,1,0,0,0,0,-93,0,6,0,-12345,0,67,0,128,1,\"[{string.Join(',', numbers)}]\"",
            'B' => $"CSI_DATA,7,{sender},{rssi},11,-96,32,4,11,372852,47,0,128,0,\"[{string.Join(',', numbers)}]\"",
            _ =>
                $"CSI_DATA,AP,{sender.ToUpperInvariant()},{rssi},11,1,7,0,1,1,0,0,0,0,-93,0,6,0,12345,0,67,0,0,80.36,384,[{string.Join(' ', numbers)} ]",
        };
    }

    /// <summary>20 MHz, with junk far above the signal on the unused subcarriers.</summary>
    private static byte[] Datagram(byte sender, sbyte rssi, short amplitude, bool oldHeader) =>
        [
            0x11,
            0x11,
            oldHeader ? (byte)0x11 : (byte)rssi,
            oldHeader ? (byte)0x11 : (byte)0x88,
            0x1A,
            0,
            0,
            0,
            0,
            sender,
            0,
            0,
            0,
            0,
            0x06,
            0x10,
            0x65,
            0,
            .. Enumerable
                .Range(0, 64)
                .SelectMany(index => BitConverter.GetBytes(index is 0 or (>= 27 and <= 37) ? 30_000 : amplitude)),
        ];

    private static IEnumerable<byte[]> Datagrams(string capture)
    {
        var file = File.ReadAllBytes(Rig.Shared($"data/nexmon/{capture}"));
        for (var at = 24; at < file.Length; at += 16 + BitConverter.ToInt32(file, at + 8))
        {
            var udp = at + 16 + 14 + 20;
            yield return file[(udp + 8)..(udp + BinaryPrimitives.ReadUInt16BigEndian(file.AsSpan(udp + 4)))];
        }
    }
}
