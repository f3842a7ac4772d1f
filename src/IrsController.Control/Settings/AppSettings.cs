using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Learning.Training;
using IrsController.Simulation;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Control.Settings;

/// <summary>Every setting. The binder, the JSON schema and the status all follow these records.</summary>
public sealed record AppSettings
{
    public const int NewestVersion = 1;

    [Description("The version of this file's format."), Range(1, NewestVersion)]
    public int Version { get; init; } = NewestVersion;

    public SurfaceSettings Surface { get; init; } = new();

    public SounderSettings Sounder { get; init; } = new();

    public SolverSettings Solver { get; init; } = new();

    public TrainingSettings Training { get; init; } = new();

    public LinkSettings Link { get; init; } = new();

    public SimulationSettings Simulation { get; init; } = new();

    public HttpSettings Http { get; init; } = new();

    public StateSettings State { get; init; } = new();

    public RecordingSettings Recording { get; init; } = new();

    public LogSettings Log { get; init; } = new();

    /// <summary>Records compare their lists by reference, so sections are compared as text.</summary>
    public bool Matches(AppSettings other, Func<AppSettings, object?> part) =>
        JsonOutput.Serialize(part(this)) == JsonOutput.Serialize(part(other));
}

public sealed record StateSettings
{
    [
        Description(
            "Where the last pattern is saved. By default systemd's state directory, else the user's data folder. "
                + "A change needs a restart."
        ),
        FilePath
    ]
    public string? Directory { get; init; }

    public string Folder() =>
        Directory
        ?? Environment.GetEnvironmentVariable("STATE_DIRECTORY")?.Split(':')[0]
        ?? Path.Combine(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            ),
            "irsctl"
        );
}

public sealed record LogSettings
{
    [Description("Write the byte log of all exchanges with devices, as --trace does.")]
    public bool Trace { get; init; }

    [Description("The byte log stops after this many megabytes."), Range(0.001, 100_000.0)]
    public double TraceMaxMb { get; init; } = 100;
}
