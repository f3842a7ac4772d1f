using System.Numerics;
using IrsController.Beamforming;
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
        var message = GnuRadioMessage.Parse(File.ReadAllBytes(Rig.Shared($"data/gnuradio-zmq/{name}")), tagged, 4);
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
    public void What_a_PUSH_sink_saved_up_before_the_connection_is_not_taken_as_a_reading()
    {
        var (address, sent) = ($"tcp://127.0.0.1:{Rig.FreePort()}", 0);
        using var socket = Bind(push: true, address);
        using var sender = Sounding.Repeat(() => sent += socket.TrySendFrame(Samples(sent < 5 ? 99 : 1, 1)) ? 1 : 0);
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.ZeroMq,
                Address = address,
                ZeroMq = new() { Sink = ZeroMqSink.Push },
            }
        );
        Assert.Equal([new Complex(1, -1)], sounder.ReadPatiently().Response);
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
            GnuRadioMessage.Parse(bytes, true, 4).Vector(0)
        );

    private static byte[] Samples(int first, int count) =>
        [
            .. Enumerable
                .Range(first, count)
                .SelectMany(value => new float[] { value, -value })
                .SelectMany(BitConverter.GetBytes),
        ];

    private static NetMQSocket Bind(bool push, string address)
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
