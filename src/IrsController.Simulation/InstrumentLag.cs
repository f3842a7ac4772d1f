using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Simulation;

/// <summary>The three ways in which an instrument lags behind the surface: by time, by averaging and by count.</summary>
public sealed class InstrumentLag(SimulationSettings settings, TimeProvider time)
{
    /// <summary>Bounds the memory. A board that switches more often within the delay lags by this count instead.</summary>
    private const int MostPatterns = 4096;

    private readonly Lock gate = new();
    private readonly Queue<(long Timestamp, byte[] States)> underWay = [];
    private readonly Queue<Reading> finished = [];
    private byte[]? arrived;
    private Reading? average;

    public void NoteShown(byte[] states)
    {
        lock (gate)
        {
            underWay.Enqueue((time.GetTimestamp(), states));
            Arrive();
        }
    }

    /// <summary>The pattern whose signal reaches the instrument now. Before the first, it is the first.</summary>
    public byte[] Seen()
    {
        lock (gate)
        {
            Arrive();
            return arrived!;
        }
    }

    /// <summary>What the instrument answers, once it has taken this reading. It averages powers in dB.</summary>
    public Reading Answer(Reading taken)
    {
        var share = 1.0 / Math.Max(1, settings.AveragedReadings);
        average = (average, taken.Response) switch
        {
            _ when average is null || share == 1 => taken,
            ({ Response: { } before }, { } now) => Reading.OfResponse(
                [.. before.Zip(now, (old, fresh) => old + new Complex(share, 0) * (fresh - old))],
                taken.Shape
            ),
            _ => Reading.OfPower(double.Lerp(average.LevelDb, taken.LevelDb, share)),
        };
        finished.Enqueue(average);
        return finished.Count > settings.StaleReadings ? finished.Dequeue() : finished.Peek();
    }

    private void Arrive()
    {
        while (
            underWay.TryPeek(out var next)
            && (
                arrived is null
                || underWay.Count > MostPatterns
                || time.GetElapsedTime(next.Timestamp).TotalMilliseconds >= settings.DelayMs
            )
        )
        {
            arrived = underWay.Dequeue().States;
        }
    }
}
