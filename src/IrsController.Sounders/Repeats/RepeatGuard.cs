using System.Globalization;
using IrsController.Beamforming;

namespace IrsController.Sounders.Repeats;

/// <summary>
/// Keeps an instrument's old trace from being filed under a new pattern. The first reading, and any that repeats the
/// one before, is swept twice more. Those two share a pattern, so they also show whether the instrument has noise.
/// One that has cannot repeat itself, and is refused if it does; one without noise can, and only gets a note.
/// </summary>
internal sealed class RepeatGuard(NoteBoard notes)
{
    public const int MaxSweeps = 3;

    /// <summary>So many values, however coarse, do not all come out alike again by chance.</summary>
    private const int ManyValues = 16;

    private readonly RepeatLog log = new(notes);
    private bool isNoisy;
    private long discarded;

    public long Discarded => Interlocked.Read(ref discarded);

    /// <exception cref="InvalidDataException">A noisy instrument keeps returning its old trace.</exception>
    public Reading Take(Func<RawReading> measure)
    {
        var sweep = measure();
        if ((log.IsEmpty || log.IsRepeat(sweep.Values)) && (isNoisy || !RepeatLog.IsCoarse(sweep.Values)))
        {
            var second = measure();
            sweep = measure();
            isNoisy |= ShowsNoise(second.Values, sweep.Values);
            if (isNoisy && log.IsRepeat(sweep.Values))
            {
                throw new InvalidDataException(
                    $"{MaxSweeps} scans were bit for bit the reading before, although the instrument has noise, so "
                        + "they are stale: its trace is held, or it ignores the trigger"
                );
            }

            if (!log.IsEmpty && !log.IsRepeat(sweep.Values))
            {
                Interlocked.Increment(ref discarded);
                notes.Set(
                    "retaken",
                    "Suspect: a scan was bit for bit the reading before, so it was dropped and taken again."
                );
            }
        }

        log.File(sweep.Values);
        return sweep.Reading;
    }

    private static bool ShowsNoise(double[] first, double[] second)
    {
        var changed = first.Zip(second).Where(pair => !pair.First.Equals(pair.Second)).ToArray();
        return changed.Length >= ManyValues || changed.Any(pair => IsFine(pair.First) || IsFine(pair.Second));
    }

    /// <summary>More than four digits. A display's 0.01 dB can stay the same in spite of noise.</summary>
    private static bool IsFine(double value)
    {
        var rounded = double.Parse(value.ToString("G4", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return Math.Abs(value - rounded) > 1e-6 * Math.Abs(value);
    }
}
