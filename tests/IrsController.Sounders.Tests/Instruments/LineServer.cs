using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Text;

namespace IrsController.Sounders.Tests.Instruments;

/// <summary>An instrument on loopback that serves one client at a time. Its state outlasts a connection.</summary>
internal abstract class LineServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly Random random = new(1);
    private volatile int pattern = 1;

    protected LineServer()
    {
        listener.Start();
        new Thread(Serve) { IsBackground = true }.Start();
    }

    public string Address => $"tcp://{listener.LocalEndpoint}";

    /// <summary>Stands for the surface: under pattern n, point k measures n + kj.</summary>
    public int Pattern
    {
        get => pattern;
        set => pattern = value;
    }

    public double Noise { get; set; } = 1e-3;

    public void Dispose() => listener.Dispose();

    /// <summary>For another transport in front of the same instrument.</summary>
    public byte[] Hear(string line) => Answer(line);

    protected static byte[] Text(string line) => Encoding.ASCII.GetBytes(line + "\n");

    protected Complex Point(int k, int underPattern) => new(underPattern + Noise * random.NextDouble(), k);

    protected abstract byte[] Answer(string line);

    private void Serve()
    {
        TcpClient client = null;
        while (Record.Exception(() => client = listener.AcceptTcpClient()) is null)
        {
            client.NoDelay = true;
            Record.Exception(() => Talk(client.GetStream()));
            client.Dispose();
        }
    }

    private void Talk(NetworkStream stream)
    {
        var reader = new StreamReader(stream);
        while (reader.ReadLine() is { } line)
        {
            stream.Write(Answer(line));
        }
    }
}
