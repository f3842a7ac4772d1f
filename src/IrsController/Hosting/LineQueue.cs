using System.Text;
using IrsController.IO;

namespace IrsController.Hosting;

/// <summary>
/// Writes lines on a thread of its own. If the reader or the disk does not keep up, lines are dropped and counted.
/// </summary>
internal sealed class LineQueue
{
    private readonly Action<byte[]> write;
    private readonly int maxBytes;
    private readonly Func<long, string>? gapLine;
    private readonly object gate = new();
    private readonly Queue<byte[]> lines = new();
    private int queuedBytes;
    private long dropped;
    private long droppedSinceLastLine;
    private volatile IOException? error;

    /// <param name="gapLine">Marks the place where so many lines are missing.</param>
    public LineQueue(Action<byte[]> write, int maxBytes, Func<long, string>? gapLine = null)
    {
        this.write = write;
        this.maxBytes = maxBytes;
        this.gapLine = gapLine;
        new Thread(Serve) { IsBackground = true, Name = "output" }.Start();
    }

    public long Dropped => Interlocked.Read(ref dropped);

    /// <summary>Why the last line could not be written, or null.</summary>
    public IOException? Error => error;

    /// <summary>Never blocks.</summary>
    /// <param name="minor">It may fill only half of the queue, and so cannot crowd out the other lines.</param>
    public void Add(string line, bool minor = false)
    {
        lock (gate)
        {
            if (queuedBytes >= (minor ? maxBytes / 2 : maxBytes))
            {
                dropped++;
                droppedSinceLastLine++;
                return;
            }

            if (droppedSinceLastLine > 0 && gapLine is not null)
            {
                Enqueue(gapLine(droppedSinceLastLine));
            }

            droppedSinceLastLine = 0;
            Enqueue(line);
        }
    }

    /// <summary>Waits until all is written. What is left after this long counts as dropped.</summary>
    /// <param name="patient">While this holds, it waits however long it takes.</param>
    public void Drain(TimeSpan longest, Func<bool>? patient = null)
    {
        var deadline = new Deadline(longest);
        lock (gate)
        {
            while (lines.Count > 0 && (!deadline.HasPassed || patient?.Invoke() == true))
            {
                Monitor.Wait(gate, millisecondsTimeout: 50);
            }

            dropped += lines.Count;
        }
    }

    private void Enqueue(string line)
    {
        var bytes = Encoding.UTF8.GetBytes(line + "\n");
        lines.Enqueue(bytes);
        queuedBytes += bytes.Length;
        Monitor.PulseAll(gate);
    }

    private void Serve()
    {
        while (true)
        {
            byte[]? line;
            lock (gate)
            {
                while (!lines.TryPeek(out line))
                {
                    Monitor.Wait(gate);
                }
            }

            error = TryWrite(line);
            lock (gate)
            {
                queuedBytes -= lines.Dequeue().Length;
                dropped += error is null ? 0 : 1;
                Monitor.PulseAll(gate);
            }
        }
    }

    private IOException? TryWrite(byte[] line)
    {
        try
        {
            write(line);
            return null;
        }
        catch (IOException failure)
        {
            return failure;
        }
    }
}
