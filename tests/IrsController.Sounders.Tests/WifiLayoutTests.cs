using System.Numerics;
using System.Text;
using IrsController.Sounders.Esp32;
using IrsController.Sounders.Nexmon;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Tests;

public class WifiLayoutTests
{
    private const string NewerChipHead = "CSI_DATA,1,02:00:00:00:00:01,-40,11,-95,10,20,6,1000,40,0";

    [Fact]
    public void Doubling_the_C5s_12_bit_words_gains_6_dB()
    {
        var decoder = new WifiDecoder(new() { GainLocked = true }, "Sounder", Esp32Line.Parse);
        var weak = decoder.Decode(Line("esp32-c5-12bit.weak.txt")).LevelDb;
        Assert.Equal(6.02, decoder.Decode(Line("esp32-c5-12bit.strong.txt")).LevelDb - weak, 0.01);
    }

    [Theory]
    [InlineData(0x0F)]
    [InlineData(-1)]
    public void A_negative_word_is_read_with_or_without_its_sign_extended(int highByte)
    {
        int[] bytes = [.. Enumerable.Repeat(new[] { 44, 1, 56, highByte }, 26).SelectMany(value => value), 0, 0];
        var packet = Esp32Line.Parse(NewerChip(bytes));
        Assert.All(packet.Values, value => Assert.Equal(new Complex(-200, 300), value));
        Assert.Equal([-26, -24, -2, 2, 26], new[] { 0, 1, 12, 13, 25 }.Select(i => packet.Usable[i].Subcarrier));
    }

    [Fact]
    public void The_C6s_band_is_about_the_centre() =>
        Assert.Equal(-40.23, Level(Line("esp32-c6-numbering.line.txt"), -10, 10), 0.01);

    /// <summary>The byte ranges are those of esp-radar's table for each chip and kind of packet.</summary>
    [Theory]
    [InlineData(106, 26, new[] { 0, 52, 54, 106 })]
    [InlineData(114, 28, new[] { 0, 56, 58, 114 })]
    [InlineData(228, 28, new[] { 0, 56, 58, 114, 114, 170, 172, 228 })]
    [InlineData(234, 58, new[] { 0, 114, 120, 234 })]
    [InlineData(468, 58, new[] { 0, 114, 120, 234, 234, 348, 354, 468 })]
    [InlineData(490, 122, new[] { 0, 242, 248, 490 })]
    [InlineData(128, 26, new[] { 12, 64, 66, 118 })]
    [InlineData(128, 28, new[] { 8, 64, 66, 122 })]
    [InlineData(256, 28, new[] { 8, 64, 66, 122, 136, 192, 194, 250 })]
    [InlineData(256, 58, new[] { 12, 126, 132, 246 })]
    [InlineData(512, 58, new[] { 12, 126, 132, 246, 268, 382, 388, 502 })]
    [InlineData(512, 122, new[] { 12, 254, 260, 502 })]
    public void Every_layout_of_the_C5_and_C6_is_numbered_from_edge_to_edge(int length, int edge, int[] ranges)
    {
        var bytes = new int[length];
        foreach (var range in ranges.Chunk(2))
        {
            bytes.AsSpan(range[0]..range[1]).Fill(1);
        }

        bytes[ranges[0]] = 3;
        bytes[ranges[3] - 1] = 7;
        Assert.Equal(10 * Math.Log10(10), Level(NewerChip(bytes), -edge, -edge, gainLocked: true), 1e-9);
        Assert.Equal(10 * Math.Log10(50), Level(NewerChip(bytes), edge, edge, gainLocked: true), 1e-9);
    }

    [Fact]
    public void A_layout_that_is_not_known_gives_the_whole_band_but_no_part_of_it()
    {
        var line = NewerChip([.. Enumerable.Repeat(5, 300)]);
        Assert.Equal(-40, Level(line), 1e-9);
        Assert.Contains(
            "order that is not known",
            Assert.Throws<InvalidDataException>(() => Level(line, 1, 9)).Message
        );
    }

    [Fact]
    public void The_dialect_of_console_test_is_read()
    {
        var line = Line("esp32-radar-dialect.line.txt");
        Assert.Equal(-40, Level(line), 1e-9);
        Assert.Equal(-40 + 10 * Math.Log10(0.5), Level(line, 1, 26), 1e-9);
        var older = Encoding.ASCII.GetString(line).Replace(",20,10,104,", ",104,");
        Assert.Equal(-40, Level(Encoding.ASCII.GetBytes(older)), 1e-9);
    }

    [Theory]
    [InlineData("CSI_DATA,1,02:00:00:00:00:01,-40,4,\"[1,2,3,4]\"", "5 fields before its array, a dialect that is not")]
    [InlineData("RX,CSI_DATA,1", "began with 'RX,CSI_DATA,', a dialect that is not read")]
    [InlineData(NewerChipHead + ",2,0,[1.5 2.5 ]", "amplitudes or phases")]
    [InlineData(
        "CSI_DATA,1,5,0,x,02:00:00:00:00:01,-40,1,1,0,1,0,0,0,0,0,0,-95,0,6,2,1,0,4,0,104,0,AAoACg==",
        "base64"
    )]
    public void Dialects_that_are_not_read_are_named(string line, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InvalidDataException>(() => Esp32Line.Parse(Encoding.ASCII.GetBytes(line))).Message
        );

    [Fact]
    public void Nexmon_headers_that_are_not_read_are_named()
    {
        var datagram = Sounding.Case("nexmon-band-outside-frame.weak.bin");
        Assert.Contains("a header that is not read", Refusal([.. datagram[..18], 1, 2, 3, 4, .. datagram[18..]]));
        Assert.Contains("pcap or Ethernet header", Refusal([.. new byte[6], .. "NEXMON"u8, .. datagram]));

        static string Refusal(byte[] bytes) =>
            Assert.Throws<InvalidDataException>(() => NexmonDatagram.Parse(bytes)).Message;
    }

    [Fact]
    public void A_Nexmon_band_outside_the_frame_is_refused_and_one_inside_follows_the_link()
    {
        var weak = Sounding.Case("nexmon-band-outside-frame.weak.bin");
        var outside = new WifiDecoder(
            new() { FirstSubcarrier = 3, LastSubcarrier = 12 },
            "Sounder",
            NexmonDatagram.Parse
        );
        Assert.Contains("-122..-70 only", Assert.Throws<InvalidDataException>(() => outside.Decode(weak)).Message);

        var inside = new WifiDecoder(
            new() { FirstSubcarrier = -80, LastSubcarrier = 12 },
            "Sounder",
            NexmonDatagram.Parse
        );
        var strong = Sounding.Case("nexmon-band-outside-frame.strong.bin");
        Assert.Equal(6, inside.Decode(strong).LevelDb - inside.Decode(weak).LevelDb, 0.05);
        Assert.Contains(inside.Notes.All, note => note.Contains("subcarriers -80..-70,"));
    }

    [Theory]
    [InlineData(256, 0, 122, 25)]
    [InlineData(256, 64, 58, 25)]
    [InlineData(256, -64, 58, 14)]
    [InlineData(256, 32, 26, 25)]
    [InlineData(256, 96, 26, 14)]
    [InlineData(128, 0, 58, 14)]
    [InlineData(128, -32, 26, 25)]
    public void The_part_that_a_frame_fills_is_found_in_noise_and_fading(int count, int centre, int edge, int snrDb)
    {
        var random = new Random(count + centre);
        for (var trial = 0; trial < 50; trial++)
        {
            var echoes = Enumerable
                .Range(0, 3)
                .Select(_ => (Phase: random.NextDouble() * Math.Tau, Slope: random.NextDouble() * 0.3))
                .ToArray();
            var values = new Complex[count];
            for (var k = -count / 2; k < count / 2; k++)
            {
                var fading = echoes.Aggregate(Complex.One, (sum, echo) =>
                    sum + Complex.FromPolarCoordinates(0.3, echo.Phase + echo.Slope * k)
                );
                var noise = Complex.FromPolarCoordinates(
                    Math.Sqrt(-Math.Log(1 - random.NextDouble())),
                    random.NextDouble() * Math.Tau
                );
                values[k & (count - 1)] =
                    noise + (Math.Abs(k - centre) <= edge ? Math.Pow(10, snrDb / 20.0) * fading : 0);
            }

            var found = Occupancy.Subcarriers(values);
            Assert.Equal((centre - edge, centre + edge), (found[0], found[^1]));
        }
    }

    private static byte[] Line(string name) => [.. Sounding.Case(name).TakeWhile(letter => letter != '\n')];

    private static byte[] NewerChip(int[] numbers) =>
        Encoding.ASCII.GetBytes($"{NewerChipHead},{numbers.Length},0,\"[{string.Join(',', numbers)}]\"");

    private static double Level(byte[] line, int first = -1024, int last = 1024, bool gainLocked = false) =>
        new WifiDecoder(
            new()
            {
                FirstSubcarrier = first,
                LastSubcarrier = last,
                GainLocked = gainLocked,
            },
            "Sounder",
            Esp32Line.Parse
        ).Decode(line).LevelDb;
}
