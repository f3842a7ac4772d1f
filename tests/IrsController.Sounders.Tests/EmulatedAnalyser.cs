using System.Net;
using System.Net.Sockets;
using System.Text;

namespace IrsController.Sounders.Tests;

/// <summary>
/// An analyser on loopback that knows one family's commands only. It gives data only once it is set up, its byte order is big-endian until
/// told otherwise, and its memory changes only when a sweep has finished. Sweep n measures n + 10j and 0.5 - nj.
/// </summary>
internal sealed class EmulatedAnalyser : IDisposable
{
    private static readonly Dictionary<
        string,
        (string Identity, string[] Needed, string[] Allowed, string Sweep, string Read)
    > Families = new()
    {
        ["Pna"] = (
            "Keysight Technologies,N5222B,MY1,A.13",
            ["CALC1:PAR:EXT 'irsctl',S43", "CALC1:PAR:SEL 'irsctl'", "TRIG:SOUR IMM", "FORM REAL,64"],
            ["SENS1:AVER OFF"],
            "SENS1:SWE:MODE SING",
            "CALC1:DATA? SDATA"
        ),
        ["Ena"] = (
            "Agilent Technologies,E5071C,MY2,B.13",
            ["CALC1:PAR1:DEF S43", "CALC1:PAR1:SEL", "TRIG:SOUR BUS", "INIT1:CONT ON", "FORM:DATA REAL"],
            ["SENS1:AVER OFF"],
            "TRIG:SING",
            "CALC1:DATA:SDAT?"
        ),
        ["Znb"] = (
            "Rohde-Schwarz,ZNB8-4Port,1311,3.12",
            ["CALC1:PAR:SDEF 'irsctl','S43'", "CALC1:PAR:SEL 'irsctl'", "INIT1:CONT OFF", "FORM REAL,64"],
            ["SENS1:AVER OFF"],
            "INIT1:IMM",
            "CALC1:DATA? SDATA"
        ),
        ["LibreVna"] = (
            "LibreVNA,LibreVNA-GUI,0,1.6",
            ["DEV:MODE VNA"],
            [],
            "VNA:ACQ:SINGLE TRUE",
            "VNA:TRAC:DATA? S43"
        ),
    };

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly string family;
    private int started,
        finished;

    public EmulatedAnalyser(string family)
    {
        this.family = family;
        listener.Start();
        new Thread(Serve) { IsBackground = true }.Start();
    }

    public string Address => $"tcp://{listener.LocalEndpoint}";

    /// <summary>The next data comes only after the next query, as from an analyser that stalled.</summary>
    public bool StallOnce { get; set; }

    public void Dispose() => listener.Dispose();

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
        var (identity, needed, allowed, sweep, read) = Families[family];
        var (reader, heard, errors, polls, late) = (
            new StreamReader(stream),
            new HashSet<string>(),
            0,
            0,
            Array.Empty<byte>()
        );
        while (reader.ReadLine() is { } command)
        {
            var ready = needed.All(heard.Contains);
            heard.Add(command);
            started += command == sweep && ready ? 1 : 0;
            polls = command == "VNA:ACQ:FIN?" ? polls + 1 : 0;
            finished = (command == "*OPC?" && family != "LibreVna") || polls == 3 ? started : finished;
            errors =
                command == "*CLS"
                    ? 0
                    : errors
                        + (
                            command == sweep || command == read
                                ? ready
                                    ? 0
                                    : 1
                                : needed.Concat(allowed).Append("FORM:BORD SWAP").Contains(command)
                                || command.EndsWith('?')
                                    ? 0
                                    : 1
                        );
            var reply = command switch
            {
                "*IDN?" => Text(identity),
                "*OPC?" => Text("+1"),
                "SYST:ERR?" => Text(errors > 0 ? "-113,\"Undefined header\"" : "+0,\"No error\""),
                "VNA:ACQ:FIN?" => Text(finished == started ? "TRUE" : "FALSE"),
                _ when command != read || !ready => [],
                _ when family == "LibreVna" => Text($"[1e+09,{finished},10],[2e+09,0.5,{-finished}]"),
                _ =>
                [
                    .. "#40032"u8,
                    .. new[] { finished, 10, 0.5, -finished }
                        .Select(BitConverter.GetBytes)
                        .SelectMany(bytes => heard.Contains("FORM:BORD SWAP") ? bytes : bytes.Reverse()),
                    10,
                ],
            };
            if (command == read && StallOnce)
            {
                (late, StallOnce) = (reply, false);
            }
            else if (reply.Length > 0)
            {
                stream.Write([.. late, .. reply]);
                late = [];
            }
        }

        static byte[] Text(string line) => Encoding.ASCII.GetBytes(line + "\n");
    }
}
