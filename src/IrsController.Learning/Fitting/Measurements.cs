using IrsController.Beamforming;

namespace IrsController.Learning.Fitting;

/// <param name="Number">The row's place in its table, from 1.</param>
/// <param name="Readings">One for each receiver.</param>
/// <param name="Labels">Its other cells, by the names of their columns.</param>
public sealed record MeasuredRow(
    int Number,
    string Where,
    byte[] States,
    Reading[] Readings,
    IReadOnlyDictionary<string, string> Labels
);

/// <param name="Name">Null for the only receiver.</param>
/// <param name="IsGain">Its levels are gains in dB, and not powers in dBm.</param>
public sealed record LoggedReceiver(string? Name, double Weight, bool IsGain)
{
    public string Unit => IsGain ? "dB" : "dBm";
}

/// <summary>Which columns of a file were taken, and as what.</summary>
public sealed record LogSource(string File, int Rows, string Patterns, string Readings);

/// <summary>Patterns with their readings, in the order of the logs.</summary>
/// <param name="Columns">The width of the grid, where a file says so.</param>
public sealed record Measurements(
    IReadOnlyList<MeasuredRow> Rows,
    IReadOnlyList<LoggedReceiver> Receivers,
    int PhaseBits,
    int? Columns,
    IReadOnlyList<LogSource> Sources,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The label that tells several logs apart.</summary>
    public const string FileLabel = "\0file";

    /// <summary>Neither the user nor the file gave the bits, and hex does not show them.</summary>
    public bool AssumesOneBit { get; init; }

    public int Elements => Rows[0].States.Length;

    public string Title => Sources.Count == 1 ? Sources[0].File : $"{Sources[0].File} and the other logs";
}
