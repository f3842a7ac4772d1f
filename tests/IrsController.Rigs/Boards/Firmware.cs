namespace IrsController.Rigs.Boards;

/// <summary>A board's behaviour, written from its documentation. It shares no code with the drivers.</summary>
public abstract class Firmware(int elements, int phaseBits)
{
    private const int RememberedPatterns = 64;

    private readonly Queue<byte[]> history = new();

    public int Elements => elements;

    public int PhaseBits => phaseBits;

    /// <summary>The states on the elements.</summary>
    public byte[] Held { get; private set; } = new byte[elements];

    public long Latches { get; private set; }

    public abstract string Driver { get; }

    /// <summary>Takes bytes that arrived together, and returns the answer.</summary>
    public abstract byte[] Receive(byte[] bytes);

    /// <summary>Clears the elements, and returns what the board says on starting.</summary>
    public abstract byte[] Boot();

    public bool HeldLately(byte[] states)
    {
        lock (history)
        {
            return history.Any(states.SequenceEqual);
        }
    }

    public void Latch(byte[] states)
    {
        lock (history)
        {
            Held = states;
            Latches = Latches + 1;
            history.Enqueue(states);
            if (history.Count > RememberedPatterns)
            {
                history.Dequeue();
            }
        }
    }

    /// <summary>From a text of 0 and 1, the first element first.</summary>
    protected void LatchBits(string bits) =>
        Latch([.. bits.Chunk(phaseBits).Take(elements).Select(digits => Convert.ToByte(new string(digits), 2))]);

    protected string HeldBits() =>
        string.Concat(Held.Select(state => Convert.ToString(state, 2).PadLeft(phaseBits, '0')));
}
