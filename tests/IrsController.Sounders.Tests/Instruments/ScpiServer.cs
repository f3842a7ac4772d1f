using System.Globalization;

namespace IrsController.Sounders.Tests.Instruments;

/// <summary>
/// What instruments with standard SCPI share: an unknown command or query gets no reply, only an entry in the error
/// queue, and the memory changes only when a triggered sweep has finished.
/// </summary>
internal abstract class ScpiServer(string identity) : LineServer
{
    private readonly Queue<string> errors = [];
    private byte[] late = [];
    private bool sweeping;

    /// <summary>This many triggers are ignored without an error.</summary>
    public int TriggersToLose { get; set; }

    /// <summary>The next trigger is refused with this entry in the error queue.</summary>
    public string RefusalOnce { get; set; }

    /// <summary>The answer to this query comes only with the next answer, as from an instrument that stalled.</summary>
    public string StallOnce { get; set; }

    /// <summary>A query that this model lacks.</summary>
    public string Unknown { get; set; }

    public int Sweeps { get; private set; }

    /// <summary>The sweeps that one trigger runs.</summary>
    protected int SweepCount { get; set; } = 1;

    protected static byte[] Numbers(IEnumerable<double> values) =>
        Text(
            string.Join(
                ',',
                values.Select(value =>
                    value.ToString("+0.00000000E+000;-0.00000000E+000", CultureInfo.InvariantCulture)
                )
            )
        );

    /// <summary>Null for an unknown command.</summary>
    protected abstract byte[] Execute(string command);

    protected abstract void Store();

    protected byte[] Trigger()
    {
        if (RefusalOnce is not null)
        {
            errors.Enqueue(RefusalOnce);
            RefusalOnce = null;
        }
        else if (TriggersToLose > 0)
        {
            TriggersToLose--;
        }
        else
        {
            sweeping = true;
        }

        return [];
    }

    protected void Finish()
    {
        if (sweeping)
        {
            sweeping = false;
            Sweeps += SweepCount;
            Store();
        }
    }

    protected override byte[] Answer(string line)
    {
        var reply = line == Unknown ? null : Common(line) ?? Execute(line);
        if (reply is null)
        {
            errors.Enqueue($"-113,\"Undefined header;{line}\"");
            return [];
        }

        if (line == StallOnce)
        {
            StallOnce = null;
            late = reply;
            return [];
        }

        reply = [.. late, .. reply];
        late = [];
        return reply;
    }

    private byte[] Common(string line)
    {
        switch (line)
        {
            case "*IDN?":
                return Text(identity);
            case "*CLS":
                errors.Clear();
                return [];
            case "*OPC?":
                Finish();
                return Text("+1");
            case "SYST:ERR?":
                return Text(errors.TryDequeue(out var error) ? error : "+0,\"No error\"");
            default:
                return null;
        }
    }
}
