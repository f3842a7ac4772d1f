using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.IO;

namespace IrsController.Control.Settings;

public sealed record RecordingSettings
{
    [Description("Record every cycle and reading. By default only if Directory is set.")]
    public bool? Enabled { get; init; }

    [Description("Where recordings go. By default the folder recordings in State:Directory."), FilePath]
    public string? Directory { get; init; }

    [Description("A new file begins at this size, in megabytes."), Range(0.001, 1000.0)]
    public double MaxFileMb { get; init; } = 64;

    [Description("The oldest files are deleted to keep within this total."), Range(0.001, 1e7)]
    public double MaxTotalMb { get; init; } = 1000;
}

/// <param name="File">The file being written, or null.</param>
/// <param name="DroppedLines">Lines left out because the disk could not keep up.</param>
/// <param name="Error">Why the recording has stopped.</param>
public sealed record RecordingStatus(bool Active, string? File, long DroppedLines, string? Error);
