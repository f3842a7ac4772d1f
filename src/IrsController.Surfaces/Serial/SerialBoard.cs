using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using IrsController.Beamforming;
using IrsController.Formats;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.IO.Links;

namespace IrsController.Surfaces.Serial;

/// <summary>Any board that speaks the protocol in firmware-protocol/README.md, over a serial port or TCP.</summary>
internal sealed class SerialBoard(IByteLink link, BoardSettings settings, ushort firstSequence) : IBoard
{
    private const byte ProtocolVersion = 1;
    private const int Attempts = 4;
    private const int HelloFixedBytes = 9;
    private const int OffsetBytes = 2;
    private const int MaxChunkBytes = Frame.MaxBodyBytes - OffsetBytes;

    /// <summary>Opening the port can reset an Arduino, whose bootloader then listens for up to 2 s.</summary>
    private static readonly TimeSpan BootTime = TimeSpan.FromSeconds(3);

    private readonly LinkReader reader = new(link, Frame.MaxWireBytes);
    private ushort sequence = firstSequence;
    private int chunkBytes;

    public string Identity { get; private set; } = "";

    public BoardShape Shape { get; private set; } = new(1, 1, 1);

    public static BoardPlan Plan(BoardSettings settings, string section)
    {
        var port = settings.RequirePort(section);

        var chunkBytes = MaxChunkBytes;
        return new(null, Open, port)
        {
            ConfirmedBy = Confirmation.Board,
            Needs = HostNeeds.OfPort(port),
            MayResetOnOpening = !ByteLink.IsNetwork(port),
            WireTime = shape =>
                ByteLink.WireTime(
                    port,
                    PatternBytes(shape) + Messages(shape) * (OffsetBytes + 2 * Frame.OverheadBytes),
                    settings.BaudRate
                ),
            LongestConnectAndUpdate = shape =>
                ByteLink.LongestOpen(port)
                + BootTime
                + (1 + Messages(shape) * Attempts) * AttemptTime(settings, Frame.MaxWireBytes),
        };

        IBoard Open(CancellationToken cancellation)
        {
            // A random first number keeps a late reply to an earlier connection from matching.
            var link = ByteLink.Open(port, settings.BaudRate, cancellation);
            var board = Connect(link, settings, section, (ushort)Random.Shared.Next(), cancellation);
            chunkBytes = board.chunkBytes;
            return board;
        }

        int Messages(BoardShape shape) => (PatternBytes(shape) + chunkBytes - 1) / chunkBytes;
    }

    public static SerialBoard Connect(
        IByteLink link,
        BoardSettings settings,
        string section,
        ushort firstSequence,
        CancellationToken cancellation
    ) => new SerialBoard(link, settings, firstSequence).StartOrDispose(board => board.Greet(section, cancellation));

    public void Apply(byte[] states, CancellationToken cancellation)
    {
        var packed = PackedStates.Pack(states, Shape.PhaseBits);
        for (var offset = 0; offset < packed.Length; offset += chunkBytes)
        {
            var end = Math.Min(packed.Length, offset + chunkBytes);
            Request(
                end == packed.Length ? MessageType.Commit : MessageType.Write,
                [(byte)offset, (byte)(offset >> 8), .. packed[offset..end]],
                cancellation
            );
        }
    }

    public void Verify(byte[] states, CancellationToken cancellation)
    {
        var packed = PackedStates.Pack(states, Shape.PhaseBits);
        if (!Request(MessageType.Status, [], cancellation).AsSpan().SequenceEqual(Crc32.Hash(packed)))
        {
            var wrong = ReadBack(cancellation).Zip(states).Count(pair => pair.First != pair.Second);
            throw Fault(
                $"the board's pattern has changed in {wrong} element(s). "
                    + "Check that nothing else drives it, and its power"
            );
        }
    }

    public byte[] ReadBack(CancellationToken cancellation)
    {
        var packed = new byte[PatternBytes(Shape)];
        for (var offset = 0; offset < packed.Length; offset += chunkBytes)
        {
            var count = Math.Min(chunkBytes, packed.Length - offset);
            var chunk = Request(MessageType.Read, [(byte)offset, (byte)(offset >> 8), (byte)count], cancellation);
            (chunk.Length == count ? chunk : throw Malformed("read")).CopyTo(packed, offset);
        }

        return PackedStates.Unpack(packed, Shape.Elements, Shape.PhaseBits);
    }

    public void Dispose() => link.Dispose();

    private static int PatternBytes(BoardShape shape) => PackedStates.ByteCount(shape.Elements, shape.PhaseBits);

    private static TimeSpan AttemptTime(BoardSettings settings, int requestBytes) =>
        TimeSpan.FromMilliseconds(
            settings.TimeoutMs + ByteLink.WireTimeMs(requestBytes + Frame.MaxWireBytes, settings.BaudRate)
        );

    private void Greet(string section, CancellationToken cancellation)
    {
        var boot = new Deadline(BootTime);
        var hello = Exchange(MessageType.Hello, [], _ => !boot.HasPassed, cancellation)
            ?? throw Fault(
                $"no board answers the hello. Check the port, the firmware, and that {section}:BaudRate "
                    + $"({settings.BaudRate}) is the board's"
            );
        if (hello is [not ProtocolVersion and var version, ..])
        {
            throw Fault(
                $"the board speaks protocol version {version}, and this irsctl version {ProtocolVersion}. "
                    + "Update the older one"
            );
        }

        if (hello.Length < HelloFixedBytes)
        {
            throw Malformed("hello");
        }

        var elements = BinaryPrimitives.ReadInt32LittleEndian(hello.AsSpan(1));
        var bits = hello[5];
        var columns = BinaryPrimitives.ReadUInt16LittleEndian(hello.AsSpan(6));
        chunkBytes = Math.Min((int)hello[8], MaxChunkBytes);
        if (
            elements is < 1 or > Limits.MaxElements
            || bits is < 1 or > Limits.MaxPhaseBits
            || columns > elements
            || chunkBytes == 0
        )
        {
            throw Malformed("hello");
        }

        Identity = UserText.Printable(Encoding.UTF8.GetString(hello.AsSpan(HelloFixedBytes)));
        Shape = settings.RequireMatch(
            new BoardShape(
                elements,
                bits,
                columns > 0 ? columns : settings.Columns ?? SurfaceModel.SquarestWidth(elements)
            ),
            section
        );
    }

    private byte[] Request(MessageType type, byte[] body, CancellationToken cancellation) =>
        Exchange(type, body, attempts => attempts < Attempts, cancellation)
        ?? throw Fault("the board does not answer. Check its cable and power");

    /// <summary>A repeat carries the same sequence number, so the board answers it without acting twice.</summary>
    private byte[]? Exchange(MessageType type, byte[] body, Func<int, bool> mayTryAgain, CancellationToken cancellation)
    {
        var request = new Frame(type, sequence++, body);
        var wire = request.Encode();
        for (var attempts = 0; mayTryAgain(attempts); attempts++)
        {
            var deadline = new Deadline(AttemptTime(settings, wire.Length));
            link.Write(wire, deadline, cancellation);
            while (reader.ReadUntil(Frame.Delimiter, deadline, cancellation) is { } stuffed)
            {
                if (
                    Frame.Decode(stuffed) is { } reply
                    && reply.Sequence == request.Sequence
                    && (reply.Type == (type | MessageType.Reply) || reply.Type == MessageType.Error)
                )
                {
                    return reply.Type == MessageType.Error ? throw Refusal(reply.Body) : reply.Body;
                }

                if (deadline.HasPassed)
                {
                    break;
                }
            }
        }

        return null;
    }

    private DeviceException Refusal(byte[] body) =>
        body switch
        {
            [(byte)BoardError.NoSession] => Fault(
                "the board has restarted and lost its pattern. If that recurs, check its power"
            ),
            [var code] => Fault(
                $"the board refused a message with the error {(BoardError)code}. "
                    + "Check its firmware against the protocol's test vectors"
            ),
            _ => Malformed("error"),
        };

    private DeviceException Malformed(string reply) =>
        Fault($"the board's {reply} reply breaks the protocol. Check its firmware against the protocol's test vectors");

    private DeviceException Fault(string text) => new($"{settings.Port}: {text}.");
}
