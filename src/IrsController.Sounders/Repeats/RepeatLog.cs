namespace IrsController.Sounders.Repeats;

/// <summary>Notes readings that are bit for bit the one before, as a stuck source delivers them.</summary>
internal sealed class RepeatLog(NoteBoard notes)
{
    /// <summary>Coarse powers repeat by chance, so only a long run of them is worth a word.</summary>
    private const int CoarseRun = 16;

    private double[]? previous;
    private int run;

    public NoteBoard Notes => notes;

    public bool IsEmpty => previous is null;

    /// <summary>
    /// One power in steps of 0.1 dB or more, allowing for the rounding of watts or of single precision.
    /// </summary>
    public static bool IsCoarse(double[] values) =>
        values is [var levelDb] && Math.Abs(levelDb - Math.Round(levelDb, 1)) < 1e-4;

    public bool IsRepeat(double[] values) => previous is not null && values.AsSpan().SequenceEqual(previous);

    public void File(double[] values)
    {
        run = IsRepeat(values) ? run + 1 : 1;
        previous = values;
        if (run > 1 && !IsCoarse(values))
        {
            notes.Set(
                "repeat",
                "Suspect: a reading was bit for bit the one before, and was used. That is normal only for a source "
                    + "without noise or with few digits; any other is sending an old measurement again."
            );
        }

        notes.Set(
            "constant",
            run >= CoarseRun
                ? $"The last {CoarseRun} readings or more are all the same. If the pattern changed meanwhile, the "
                    + "source is stuck or does not see the surface."
                : null
        );
    }
}
