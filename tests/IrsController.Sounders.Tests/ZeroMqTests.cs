using System.Diagnostics.Metrics;
using System.Numerics;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.IO;
using IrsController.Sounders.ZeroMq;
using NetMQ;
using NetMQ.Sockets;

namespace IrsController.Sounders.Tests;

public class ZeroMqTests
{
    // One tag whose key is a symbol, whose value is a tuple with a uniform vector in it, and whose source is false.
    private static readonly byte[] TagHeader = Convert.FromHexString(
        "F05F01"
            + "0000000000000000"
            + "0100000000000000"
            + "0000000000000000"
            + "02000161"
            + "0C00000002"
            + "0300000007"
            + "0A0A0000000101003F80000040000000"
            + "01"
    );

    [SkippableTheory]
    [InlineData("push_plain.frame0.bin", false)]
    [InlineData("push_tags.frame0.bin", true)]
    [InlineData("pub_key_tags.frame1.bin", true)]
    public void GNU_Radios_captures_decode_to_their_listed_values(string name, bool tagged)
    {
        var message = GnuRadioMessage.Parse(
            File.ReadAllBytes(Rig.Shared($"data/gnuradio-zmq/{name}")),
            tagged,
            32,
            "Sounder"
        );
        Assert.Equal(
            Enumerable.Range(1, 12).Select(k => new Complex(k, -k / 2.0)),
            Enumerable.Range(0, message.Vectors).SelectMany(message.Vector)
        );
        Assert.Equal(tagged ? 0UL : null, message.FirstItem);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_response_is_the_newest_vector_and_a_restarted_sender_is_found_again(bool push, bool tagged)
    {
        var address = $"tcp://127.0.0.1:{Rig.FreePort()}";
        var zeroMq = new ZeroMqSettings
        {
            Sink = push ? ZeroMqSink.Push : ZeroMqSink.Pub,
            Tags = tagged,
            Key = push ? null : "csi",
        };
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.ZeroMq,
                Address = address,
                RxAntennas = 2,
                Subcarriers = 2,
                TimeoutMs = 2000,
                ZeroMq = zeroMq,
            }
        );
        foreach (var first in new[] { 1, 11 })
        {
            using var socket = Bind(push, address);
            using var sender = Sounding.Repeat(() =>
            {
                Send(socket, zeroMq.Key, [1, 2, 3]);
                Send(socket, zeroMq.Key, [.. tagged ? TagHeader : [], .. Samples(99, 4), .. Samples(first, 4)]);
            });

            // What the sender before it had already sent may still be on its way.
            Wait.Until(() => sounder.ReadPatiently().Response[0].Real >= first);
            Assert.Equal(
                new[] { first, first + 2, first + 1, first + 3 }.Select(value => new Complex(value, -value)),
                sounder.ReadPatiently().Response
            );
        }

        Assert.True(sounder.DroppedFrames > 0);
    }

    [Fact]
    public void A_sender_s_name_is_not_looked_up_for_each_reading()
    {
        var isOurs = new AsyncLocal<bool> { Value = true };
        var lookUps = 0;
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == "dns.lookup.duration")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>(
            (_, _, _, _) => Interlocked.Add(ref lookUps, isOurs.Value ? 1 : 0)
        );
        listener.Start();

        var port = Rig.FreePort();
        using var socket = Bind(push: false, $"tcp://127.0.0.1:{port}");
        using var sender = Sounding.Repeat(() => Send(socket, null, Samples(1, 1)));
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.ZeroMq,
                Address = $"tcp://localhost:{port}",
                TimeoutMs = 60_000,
            }
        );
        for (var reading = 0; reading < 10; reading++)
        {
            Assert.Equal([new Complex(1, -1)], sounder.Read(default).Response);
        }

        Assert.Equal(1, lookUps);
    }

    [Fact]
    public void What_a_PUSH_sink_saved_up_before_the_connection_is_not_taken_as_a_reading()
    {
        // With no peer the sink takes nothing, so vectors wait in the flow graph, and come one by one afterwards.
        var address = $"tcp://127.0.0.1:{Rig.FreePort()}";
        var flowGraph = new Queue<byte[]>(Enumerable.Repeat(Samples(99, 1), 8));
        using var socket = Bind(push: true, address);
        Assert.False(socket.TrySendFrame(flowGraph.Peek()));

        using var sender = Sounding.Repeat(() =>
        {
            if (socket.TrySendFrame(flowGraph.TryPeek(out var old) ? old : Samples(1, 1)))
            {
                flowGraph.TryDequeue(out _);
            }
        });
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.ZeroMq,
                Address = address,
                SkipFrames = 0,
                TimeoutMs = 60_000,
                ZeroMq = new() { Sink = ZeroMqSink.Push },
            }
        );
        Assert.Equal([new Complex(1, -1)], sounder.Read(default).Response);
    }

    [Theory]
    [InlineData("zeromq-float-power.weak.bin", "FloatPower", -20, 0.001)]
    [InlineData("zeromq-float-power.strong.bin", "FloatPower", -10, 0.001)]
    [InlineData("zeromq-raw-iq-power.message.bin", "Iq", -20, 0.4)]
    [InlineData("zeromq-raw-iq-power.message.bin", "Complex", -20, 0.4)]
    [InlineData("zeromq-vector-length.message.bin", "Complex", -0.07, 0.005)]
    public void A_power_is_the_mean_over_the_whole_message(string name, string items, double levelDb, double within)
    {
        var address = $"tcp://127.0.0.1:{Rig.FreePort()}";
        var message = Sounding.Case(name);
        using var socket = Bind(push: false, address);
        using var sender = Sounding.Repeat(() => Send(socket, null, message));
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.ZeroMq,
                Address = address,
                Measures = items == "Complex" ? Measures.Power : null,
                ZeroMq = new() { Items = Enum.Parse<ZeroMqItems>(items) },
            }
        );
        Assert.Equal(levelDb, sounder.ReadPatiently().LevelDb, within);
        Assert.Contains("Messages are read as", Assert.Single(sounder.Notes));
    }

    [Fact]
    public void Decibels_are_averaged_as_powers_and_not_mistaken_in_silence()
    {
        byte[] levels = [.. new float[] { -60, -50, -60, -50 }.SelectMany(BitConverter.GetBytes)];
        Assert.Equal(10 * Math.Log10(5.5e-6), Decoder(ZeroMqItems.FloatDb).Decode(levels).LevelDb, 1e-9);
        var linear = Decoder(ZeroMqItems.FloatPower);
        Assert.Contains("FloatDb", Assert.Throws<InvalidDataException>(() => linear.Decode(levels)).Message);

        var complex = Decoder(ZeroMqItems.Complex);
        complex.Decode(levels);
        Assert.Contains(complex.Notes.All, note => note.Contains("as if the sink sent floats"));
        complex.Decode(Samples(1, 2));
        Assert.DoesNotContain(complex.Notes.All, note => note.Contains("floats"));
    }

    [Fact]
    public void A_vector_length_that_is_not_set_is_found_and_what_is_discarded_is_reported()
    {
        var vector = Sounding.Case("zeromq-vector-length.message.bin");
        var open = Decoder(ZeroMqItems.Complex);
        var reading = open.Decode(vector);
        Assert.Equal(64, reading.Shape.Subcarriers);
        Assert.Equal(-0.07, reading.LevelDb, 0.005);
        Assert.Equal(reading.Response, open.Decode([.. Samples(1, 64), .. vector]).Response);
        Assert.Contains(open.Notes.All, note => note.Contains("vectors of 64"));

        var stated = Decoder(ZeroMqItems.Complex, subcarriers: 1);
        Assert.Equal(-60, stated.Decode(vector).LevelDb, 0.001);
        Assert.Contains(stated.Notes.All, note => note.Contains("the 63 before them are discarded"));
    }

    [Fact]
    public void Headers_that_were_not_announced_are_named()
    {
        Assert.Contains("Tags is off", Refusal([.. TagHeader, .. Samples(1, 8)]));
        Assert.Contains("Message Sink", Refusal(Convert.FromHexString("07060A0A0000000101003F80000040000000")));

        static string Refusal(byte[] message) =>
            Assert.Throws<InvalidDataException>(() => Decoder(ZeroMqItems.Iq).Decode(message)).Message;
    }

    [Fact]
    public void A_whole_channel_is_the_direct_path_and_then_each_elements()
    {
        var address = $"tcp://127.0.0.1:{Rig.FreePort()}";
        var settings = new SounderSettings
        {
            Driver = SounderDriver.ZeroMq,
            Address = address,
            Measures = Measures.Channel,
            TxAntennas = 2,
            ZeroMq = new() { Sink = ZeroMqSink.Push },
        };
        using (var unanswered = Sounding.Create<IChannelSounder>(settings with { TimeoutMs = 20 }, elements: 3))
        {
            Assert.Contains(
                "no estimate came",
                Assert.Throws<DeviceException>(() => unanswered.Receive(default)).Message
            );
        }

        using var socket = Bind(push: true, address);
        using var sounder = Sounding.Create<IChannelSounder>(settings with { TimeoutMs = 60_000 }, elements: 3);
        using (Sounding.Repeat(() => Send(socket, null, Samples(1, 8))))
        {
            var channel = sounder.Receive(default).Channel;
            Assert.Equal([1, 2], channel.Direct.ToArray().Select(value => value.Real));
            Assert.Equal([3, 4, 5, 6, 7, 8], channel.Cascaded.ToArray().Select(value => value.Real));
        }

        using var wrongSize = Sounding.Repeat(() => Send(socket, null, Samples(1, 7)));
        Wait.Until(() => Record.Exception(() => sounder.Receive(default)) is InputException);
    }

    [Fact]
    public void Damaged_tags_are_dropped_without_a_crash() =>
        Fuzz.Run([.. TagHeader, .. Samples(1, 8)], new Random(1), bytes =>
            GnuRadioMessage.Parse(bytes, true, 32, "Sounder").Vector(0)
        );

    private static ZeroMqDecoder Decoder(ZeroMqItems items, int? subcarriers = null) =>
        new(
            new()
            {
                Driver = SounderDriver.ZeroMq,
                Subcarriers = subcarriers,
                ZeroMq = new() { Items = items },
            }
        );

    private static byte[] Samples(int first, int count) =>
        [
            .. Enumerable
                .Range(first, count)
                .SelectMany(value => new float[] { value, -value })
                .SelectMany(BitConverter.GetBytes),
        ];

    internal static NetMQSocket Bind(bool push, string address)
    {
        NetMQSocket socket = push ? new PushSocket() : new PublisherSocket();
        socket.Options.Linger = TimeSpan.Zero;

        // The socket before it closes in the background.
        Wait.Until(() => Record.Exception(() => socket.Bind(address)) is null);
        return socket;
    }

    private static void Send(NetMQSocket socket, string key, byte[] frame) =>
        _ = (key is null || socket.TrySendFrame(key, more: true)) && socket.TrySendFrame(frame);
}
