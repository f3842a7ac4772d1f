using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace IrsController.Sounders.Tests.Instruments;

/// <summary>
/// Puts an emulated instrument behind VXI-11's core channel and a port mapper, on one loopback port. The calls are
/// those of pyvisa-py 0.5.1's vxi11.py and rpc.py. It has one link, and a new message discards an unread reply.
/// </summary>
internal sealed class Vxi11Server : IDisposable
{
    private const int PortMapper = 100_000;
    private const int CreateLink = 10;
    private const int DeviceWrite = 11;
    private const int DeviceRead = 12;
    private const int DeviceClear = 15;
    private const int DestroyLink = 23;
    private const int NotAccessible = 3;
    private const int NotSupported = 8;
    private const int OutOfResources = 9;
    private const int IoTimeout = 15;
    private const int EndFlag = 8;
    private const int MaxReceiveBytes = 1024;

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly Lock gate = new();
    private readonly LineServer instrument;
    private TcpClient linked;
    private string message = "";
    private byte[] reply = [];

    public Vxi11Server(LineServer instrument)
    {
        this.instrument = instrument;
        listener.Start();
        new Thread(Accept) { IsBackground = true }.Start();
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>It takes the next read and never answers it, not even with a time-out.</summary>
    public bool HangsOnce { get; set; }

    /// <summary>Replies that were discarded, and reads with nothing to say: SCPI's errors -410 and -420.</summary>
    public int QueryErrors { get; private set; }

    public void Dispose() => listener.Dispose();

    private static byte[] Words(params int[] values) =>
        [.. values.SelectMany(value => BitConverter.GetBytes(IPAddress.HostToNetworkOrder(value)))];

    private void Accept()
    {
        TcpClient accepted = null;
        while (Record.Exception(() => accepted = listener.AcceptTcpClient()) is null)
        {
            var client = accepted;
            client.NoDelay = true;
            new Thread(() => Serve(client)) { IsBackground = true }.Start();
        }
    }

    private void Serve(TcpClient client)
    {
        Record.Exception(Talk);
        Interlocked.CompareExchange(ref linked, null, client);
        client.Dispose();

        void Talk()
        {
            var stream = client.GetStream();
            for (var mark = new byte[4]; ; )
            {
                stream.ReadExactly(mark);
                var call = new byte[BinaryPrimitives.ReadInt32BigEndian(mark) & int.MaxValue];
                stream.ReadExactly(call);
                lock (gate)
                {
                    if (Run(call, client) is { } result)
                    {
                        byte[] record = [.. call[..4], .. Words(1, 0, 0, 0, 0), .. result];
                        stream.Write([.. Words(int.MinValue | record.Length), .. record]);
                    }
                }
            }
        }
    }

    /// <summary>Ten words precede the arguments: the program is the fourth, and the procedure the sixth.</summary>
    private byte[] Run(byte[] call, TcpClient client)
    {
        switch (Word(3) == PortMapper ? PortMapper : Word(5))
        {
            case PortMapper:
                return Words(Port);
            case CreateLink:
                var error =
                    Text(13) != "inst0" ? NotAccessible
                    : linked is not null ? OutOfResources
                    : 0;
                linked = error == 0 ? client : linked;
                return Words(error, 1, 0, MaxReceiveBytes);
            case DeviceWrite:
                Take(Text(14), isEnd: (Word(13) & EndFlag) != 0);
                return Words(0, Word(14));
            case DeviceRead when HangsOnce:
                HangsOnce = false;
                return null;
            case DeviceRead:
                return Read(Word(11));
            case DeviceClear:
                (message, reply) = ("", []);
                return Words(0);
            case DestroyLink:
                linked = null;
                return Words(0);
            default:
                return Words(NotSupported);
        }

        int Word(int index) => BinaryPrimitives.ReadInt32BigEndian(call.AsSpan(4 * index));

        string Text(int index) => Encoding.ASCII.GetString(call, 4 * index + 4, Word(index));
    }

    private void Take(string text, bool isEnd)
    {
        message += text;
        if (isEnd)
        {
            QueryErrors += reply.Length > 0 ? 1 : 0;
            reply = instrument.Hear(message.TrimEnd('\n'));
            message = "";
        }
    }

    /// <summary>No reply can come later, so the time-out is reported at once.</summary>
    private byte[] Read(int count)
    {
        const int CountReached = 1;
        const int End = 4;
        if (reply.Length == 0)
        {
            QueryErrors++;
            return Words(IoTimeout, 0, 0);
        }

        var part = reply[..Math.Min(count, reply.Length)];
        reply = reply[part.Length..];
        return
        [
            .. Words(0, reply.Length == 0 ? End : CountReached, part.Length),
            .. part,
            .. new byte[-part.Length & 3],
        ];
    }
}
