using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Text;
using IrsController.Rigs.Boards;
using Xunit;

namespace IrsController.Rigs;

/// <summary>
/// A LibreVNA that measures a planted channel through whatever an emulated board really holds when the sweep is
/// triggered.
/// </summary>
public sealed class HiddenLink : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly EmulatedBoard board;

    public HiddenLink(EmulatedBoard board)
    {
        this.board = board;
        Move(1);
        listener.Start();
        new Thread(Serve) { IsBackground = true }.Start();
    }

    /// <summary>Every path is in phase with the direct one under this pattern, so it is the only optimum.</summary>
    public byte[] Best { get; private set; }

    public int Sweeps { get; private set; }

    /// <summary>Runs before each sweep, with its number. False drops the connection.</summary>
    public Func<int, bool> BeforeSweep { get; set; } = _ => true;

    public bool PhaseWanders { get; set; }

    public string[] Settings =>
        [
            .. board.Settings,
            "Training:ToleranceDb=0.01",
            "Sounder:Driver=Scpi",
            $"Sounder:Address=tcp://{listener.LocalEndpoint}",
        ];

    public void Move(int seed) => Best = new Random(seed).RandomPattern(board.Firmware.Elements, 1);

    public double GainDb(byte[] states) => 20 * Math.Log10(Response(states).Magnitude);

    public void Dispose() => listener.Dispose();

    private Complex Response(byte[] states) =>
        1e-4 * Complex.ImaginaryOne * (20.5 + states.Zip(Best).Sum(pair => pair.First == pair.Second ? 1 : -1));

    private void Serve()
    {
        for (
            TcpClient client = null;
            Record.Exception(() => client = listener.AcceptTcpClient()) is null;
            client.Dispose()
        )
        {
            Record.Exception(() => Talk(client.GetStream()));
        }
    }

    private void Talk(NetworkStream stream)
    {
        stream.Socket.NoDelay = true;
        var reader = new StreamReader(stream);
        var measured = Complex.Zero;
        while (reader.ReadLine() is { } command && (command != ":VNA:ACQ:RUN" || BeforeSweep(++Sweeps)))
        {
            measured =
                command == ":VNA:ACQ:RUN"
                    ? Response(board.Held) * Complex.FromPolarCoordinates(1, PhaseWanders ? 2.4 * Sweeps : 0)
                    : measured;
            stream.Write(
                Encoding.ASCII.GetBytes(
                    command switch
                    {
                        "*IDN?" => "LibreVNA,LibreVNA-GUI,0,1.6\n",
                        ":VNA:ACQ:FIN?" => "TRUE\n",
                        ":VNA:TRAC:DATA? S21" => $"[5e9,{measured.Real:R},{measured.Imaginary:R}]\n",
                        _ => "",
                    }
                )
            );
        }
    }
}
