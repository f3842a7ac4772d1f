using IrsController.Control.Hardware;
using IrsController.Control.Settings;
using IrsController.Control.Status;

namespace IrsController.Control.Recording;

/// <summary>
/// Decides what goes into the recording: each cycle and reading, after a line with the settings and devices that they
/// were made with.
/// </summary>
public sealed class Recorder(ILogger log, TimeProvider time) : ILoopListener, IDisposable
{
    private const int EntryBytes = 500,
        ComplexBytes = 16;
    private static readonly RecordingStatus Off = new(false, null, 0, null);

    private RecordingWriter? writer;
    private Task retired = Task.CompletedTask;
    private RecordingSettings? inForce;
    private (AppSettings? Settings, string Identities) recorded;

    public RecordingStatus Status => writer?.Status ?? Off;

    public void OnSettings(AppSettings settings)
    {
        if (settings.Recording == inForce && Status.Error is null)
        {
            return;
        }

        retired = writer?.Finish() ?? retired;
        inForce = settings.Recording;
        writer = null;
        recorded = default;
        if (inForce.Enabled ?? inForce.Directory is not null)
        {
            var folder = inForce.Directory ?? Path.Combine(settings.State.Folder(), "recordings");
            writer = new RecordingWriter(folder, inForce, retired, log, time);
            log.Information("Recording to {Folder}.", folder);
        }
    }

    public void OnCycle(CycleReport cycle, Devices devices) => Add("cycle", cycle, cycle.States.Length, devices);

    public void OnReading(ReadingReport reading, Devices devices) =>
        Add(
            "reading",
            reading,
            reading.States.Length + ComplexBytes * reading.Reading.Parts().Sum(part => part.Reading.Shape.Length),
            devices
        );

    public void OnWithdrawal(DateTimeOffset since, Devices devices) =>
        writer?.AddUndroppable("withdrawal", new { Time = time.GetUtcNow(), Since = since });

    public void Dispose()
    {
        if (!(writer?.Finish() ?? retired).Wait(TimeSpan.FromSeconds(2)))
        {
            log.Warning("The disk does not answer, so the recording lacks its last lines.");
        }
    }

    private void Add(string type, object entry, int payloadBytes, Devices devices)
    {
        if (writer is null)
        {
            return;
        }

        var boards = devices.Surface.Boards;
        var identities = string.Join('\n', [devices.SounderIdentity, .. boards.Select(board => board.Identity)]);
        if (!ReferenceEquals(recorded.Settings, devices.Settings) || recorded.Identities != identities)
        {
            recorded = (devices.Settings, identities);
            writer.AddUndroppable(
                "setup",
                new
                {
                    Time = time.GetUtcNow(),
                    Irsctl = DaemonStatus.ProgramVersion,
                    devices.Surface.Model?.Columns,
                    Boards = boards,
                    Sounder = devices.SounderIdentity,
                    devices.Settings,
                }
            );
        }

        writer.Add(type, entry, EntryBytes + payloadBytes);
    }
}
