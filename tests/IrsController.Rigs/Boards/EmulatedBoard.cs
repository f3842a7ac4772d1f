using System.Diagnostics;

namespace IrsController.Rigs.Boards;

/// <summary>
/// A <see cref="Firmware"/> behind a pseudo-terminal, on a line that can be slow, faulty or unplugged.
/// </summary>
public sealed class EmulatedBoard : IDisposable
{
    private readonly Random random = new(1);
    private readonly Lock gate = new();
    private Thread? thread;
    private Pty? pty;
    private volatile bool plugged;

    public EmulatedBoard(string port, Firmware firmware, bool pluggedIn = true)
    {
        Port = port;
        Firmware = firmware;
        if (pluggedIn)
        {
            Plug();
        }
    }

    public string Port { get; }

    public Firmware Firmware { get; }

    public byte[] Held => Firmware.Held;

    /// <summary>Set to delay bytes as a real line of this speed does.</summary>
    public int? BaudRate { get; set; }

    /// <summary>It hears nothing, as in a bootloader or with a broken wire.</summary>
    public bool Deaf { get; set; }

    /// <summary>
    /// The chance, per burst of bytes in either direction, of one fault: a byte lost, doubled or corrupted, a delay,
    /// noise, or a reboot.
    /// </summary>
    public double FaultChance { get; set; }

    /// <summary>How late a delayed burst is; longer than the driver's time-out.</summary>
    public int LateMs { get; set; } = 60;

    public long Faults { get; private set; }

    public long Boots { get; private set; }

    public long WireBytes { get; private set; }

    /// <summary>The arguments that point the program at this board.</summary>
    public string[] Settings => [$"Surface:Driver={Firmware.Driver}", $"Surface:Port={Port}"];

    /// <summary>The board is powered by its cable, so it starts afresh.</summary>
    public void Plug()
    {
        pty = new Pty(Port);
        plugged = true;
        Reboot();
        thread = new Thread(Serve) { IsBackground = true };
        thread.Start();
    }

    public void Unplug()
    {
        plugged = false;
        thread?.Join();
        pty?.Dispose();
        thread = null;
        pty = null;
    }

    public void Reboot()
    {
        lock (gate)
        {
            Boots++;
            pty.Write([0xF8, 0x00, 0x9C, .. Firmware.Boot()]);
        }
    }

    public void Dispose() => Unplug();

    private void Serve()
    {
        while (plugged)
        {
            var request = pty.Read(20);
            var arrived = Stopwatch.GetTimestamp();
            if (request.Length == 0 || Deaf)
            {
                continue;
            }

            lock (gate)
            {
                var reply = Spoil(Firmware.Receive(Spoil(request)));
                WireBytes += request.Length + reply.Length;
                while (
                    Stopwatch.GetElapsedTime(arrived).TotalSeconds < (request.Length + reply.Length) * 10.0 / BaudRate
                )
                {
                    // A sleep cannot be this exact.
                    Thread.Yield();
                }

                pty.Write(reply);
            }
        }
    }

    private byte[] Spoil(byte[] bytes)
    {
        if (bytes.Length == 0 || random.NextDouble() >= FaultChance)
        {
            return bytes;
        }

        Faults++;
        var at = random.Next(bytes.Length);
        switch (random.Next(8))
        {
            case 0:
                return [.. bytes[..at], .. bytes[(at + 1)..]];
            case 1:
                return [.. bytes[..(at + 1)], .. bytes[at..]];
            case 2:
                return [.. bytes[..at], (byte)(bytes[at] ^ 1 << random.Next(8)), .. bytes[(at + 1)..]];
            case 3:
                return [.. bytes, .. bytes];
            case 4:
                return bytes[..at];
            case 5:
                return [.. Enumerable.Range(0, random.Next(1, 40)).Select(_ => (byte)random.Next(256)), .. bytes];
            case 6:
                Thread.Sleep(LateMs);
                return bytes;
            default:
                Reboot();
                return bytes[at..];
        }
    }
}
