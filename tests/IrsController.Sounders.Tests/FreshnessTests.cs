using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using IrsController.IO;
using IrsController.Sounders.ZeroMq;
using NetMQ;

namespace IrsController.Sounders.Tests;

/// <summary>Each sender stamps its frames with the pattern of the moment, which changes just before a request.</summary>
public sealed class FreshnessTests
{
    private const int MessageSamples = 8192;

    private readonly string address = $"tcp://127.0.0.1:{Rig.FreePort()}";
    private volatile int pattern = 1;

    [Theory]
    [InlineData(ZeroMqSink.Pub, 20)]
    [InlineData(ZeroMqSink.Push, 1)]
    public void Raw_samples_are_never_older_than_their_request(ZeroMqSink sink, int messagesAtOnce)
    {
        // Twenty messages every 2 ms are about 80 MS/s.
        using var socket = Bind(sink);
        using var sender = Sounding.Repeat(() => Send(socket, messagesAtOnce, MessageSamples));
        using var sounder = Sounding.Create<IReadingSounder>(Settings(sink));
        for (; pattern <= 30; pattern++)
        {
            Assert.Equal(20 * Math.Log10(pattern), sounder.Read(default).LevelDb, 1e-6);
        }
    }

    [Fact]
    public void A_PUSH_sink_whose_backlog_never_ends_fails_with_the_remedy()
    {
        using var socket = Bind(ZeroMqSink.Push);
        using var sender = Sounding.Repeat(() => Send(socket, 200, MessageSamples));
        using var sounder = Sounding.Create<IReadingSounder>(Settings(ZeroMqSink.Push) with { TimeoutMs = 300 });
        Wait.Until(() =>
            Record.Exception(() => sounder.Read(default)) is DeviceException error
            && error.Message.Contains("set Sounder:ZeroMq:Sink to Pub")
        );
    }

    [Fact]
    public void An_estimate_is_the_newest_however_many_are_queued_at_the_sender()
    {
        using var socket = Bind(ZeroMqSink.Push);
        var settings = Settings(ZeroMqSink.Push) with
        {
            Measures = Measures.Channel,
            ZeroMq = new() { Sink = ZeroMqSink.Push },
        };
        using var sounder = Sounding.Create<IChannelSounder>(settings, elements: 63);
        using (Sounding.Repeat(() => Send(socket, 1, 64)))
        {
            sounder.Receive(default);
        }

        // A sender that the machine stalls for 5 ms looks like one without a backlog, so one undisturbed round counts.
        Wait.Until(() =>
        {
            // The solver is busy while these come.
            Send(socket, 900, 64);
            pattern++;
            using var sender = Sounding.Repeat(() => Send(socket, 1, 64));

            // Reading only what has arrived would take one call for each 16 or so.
            return Enumerable.Range(0, 8).Any(_ => sounder.Receive(default).Channel.Direct[0].Real == pattern);
        });
    }

    [Fact]
    public async Task A_line_that_began_before_the_request_is_not_its_reading()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Esp32,
                Path = $"tcp://{listener.LocalEndpoint}",
                SkipFrames = 0,
                TimeoutMs = 60_000,
            }
        );
        var reading = Task.Run(() => sounder.Read(default));
        using var bridge = await listener.AcceptSocketAsync();
        bridge.NoDelay = true;

        // Each write ends in the middle of a line, so one is under way whenever a request comes.
        var rest = "";
        var gate = new Lock();
        using var sender = Sounding.Repeat(() =>
        {
            lock (gate)
            {
                var line = WifiTests.Line('A', "1a:00:00:00:00:01", -pattern, 3) + "\n";
                bridge.Send(Encoding.ASCII.GetBytes(rest + line[..50]));
                rest = line[50..];
            }

            // The pause is longer than it takes to find the link empty.
            Thread.Sleep(20);
        });
        await reading;
        while (pattern < 6)
        {
            lock (gate)
            {
                pattern++;
            }

            Assert.Equal(-pattern, sounder.Read(default).LevelDb, 1e-9);
        }
    }

    private SounderSettings Settings(ZeroMqSink sink) =>
        new()
        {
            Driver = SounderDriver.ZeroMq,
            Address = address,
            TimeoutMs = 60_000,
            ZeroMq = new() { Sink = sink, Items = ZeroMqItems.Iq },
        };

    private NetMQSocket Bind(ZeroMqSink sink) => ZeroMqTests.Bind(sink == ZeroMqSink.Push, address);

    private void Send(NetMQSocket socket, int messages, int samples)
    {
        var parts = new (float Re, float Im)[samples];
        for (var sent = 0; sent < messages; sent++)
        {
            Array.Fill(parts, (pattern, 0));
            socket.TrySendFrame(MemoryMarshal.AsBytes(parts.AsSpan()).ToArray());
        }
    }
}
