using IrsController.Formats;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Rigs.Boards;
using IrsController.Surfaces.Serial;

namespace IrsController.Surfaces.Tests;

/// <summary>firmware-protocol/vectors.txt against the driver, the C code and the emulator.</summary>
public class ProtocolVectorTests
{
    private static readonly string Folder = Rig.InRepository("firmware-protocol");

    private static readonly (char Kind, byte[] Bytes)[] Lines =
    [
        .. File.ReadLines(Path.Combine(Folder, "vectors.txt"))
            .Where(line => line is ['>' or '<' or '=' or '!', ..])
            .Select(line => (line[0], Convert.FromHexString(line[1..].Replace(" ", "")))),
    ];

    [Fact]
    public void The_driver_sends_exactly_the_vectors_bytes_and_understands_their_replies()
    {
        byte[] states = [0, 1, 2, 3, 0, 0, 0, 0, 3, 2, 1, 0, 3, 3, 3, 3, 1, 2, 3, 0];
        var script = new Queue<byte[]>(
            Lines.Where(line => line.Kind is '>' or '<').Take(12).Select(line => line.Bytes)
        );
        using var board = SerialBoard.Connect(new ScriptedLink(script), new(), "Surface", 0xFFFE, default);
        board.Apply(states, default);
        board.Verify(states, default);
        Assert.Equal(states, board.ReadBack(default));
        Assert.Equal(("demo", new BoardShape(20, 2, 5)), (board.Identity, board.Shape));
        Assert.Empty(script);
    }

    [Fact]
    public void The_emulator_passes_the_vectors()
    {
        var firmware = new ProtocolFirmware(20, 2, 5, 4, "demo");
        var answer = Array.Empty<byte>();
        foreach (var (kind, bytes) in Lines)
        {
            answer = kind switch
            {
                '>' => firmware.Receive(bytes),
                '!' => firmware.Boot(),
                _ => answer,
            };
            Assert.Equal(
                bytes,
                kind switch
                {
                    '<' => answer,
                    '=' => PackedStates.Pack(firmware.Held, 2),
                    _ => bytes,
                }
            );
        }
    }

    [SkippableFact]
    public void The_C_code_passes_the_vectors() =>
        Assert.Equal(
            $"{Lines.Count(line => line.Kind is '<' or '=')} checks hold",
            RunC("src/irs_protocol.c test/vectors.c", "-DIRS_CHUNK_BYTES=4", "< vectors.txt").Trim()
        );

    [SkippableFact]
    public void The_C_code_survives_damaged_frames_under_the_address_sanitiser() =>
        Assert.NotEmpty(RunC("test/fuzz.c", "-g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all", "200000"));

    [Fact]
    public void A_damaged_frame_never_decodes_to_another_message()
    {
        var random = new Random(1);
        for (var round = 0; round < 20_000; round++)
        {
            var frame = new Frame(
                (MessageType)random.Next(256),
                (ushort)random.Next(),
                random.RandomPattern(random.Next(Frame.MaxBodyBytes + 1), random.Next(1, 9))
            );
            var stuffed = frame.Encode()[1..^1];
            var damaged = Damage.Mutate(stuffed, random);
            Assert.Equal(frame.Body, Frame.Decode(stuffed).Body);
            Assert.True(Frame.Decode(damaged) is null || damaged.SequenceEqual(stuffed));
        }
    }

    private static string RunC(string source, string flags, string arguments)
    {
        Rig.RequireLinux();
        using var scratch = new ScratchFolder();
        var script =
            $"cd \"$1\" && \"$2\" -std=c99 -Wall -Wextra -Werror -pedantic {flags} -Isrc {source} -o \"$3\" && "
            + $"ASAN_OPTIONS=detect_leaks=0 \"$3\" {arguments}";
        return Command.Run("sh", "-c", script, "sh", Folder, Rig.Program("gcc"), scratch.PathOf("program")).Succeeded();
    }

    private sealed class ScriptedLink(Queue<byte[]> script) : IByteLink
    {
        public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation) =>
            Assert.Equal(script.Dequeue(), bytes.ToArray());

        public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
        {
            script.Peek().CopyTo(buffer);
            return script.Dequeue().Length;
        }

        public void Dispose() { }
    }
}
