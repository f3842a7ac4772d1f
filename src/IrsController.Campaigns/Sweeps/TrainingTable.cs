using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Control.Status;
using IrsController.IO;

namespace IrsController.Campaigns.Sweeps;

/// <summary>Writes a training's readings as a sweep's table, as the daemon takes them.</summary>
public sealed class TrainingTable : IDisposable
{
    private readonly DaemonClient daemon;
    private readonly Action<string> say;
    private SweepOptions options;
    private SweepFile file;
    private SweepStore store;
    private (SweepColumns Columns, SweepRun Run, JsonObject Setup)? begun;
    private int start;

    /// <summary>Refuses a file that exists or is in use, before anything is measured.</summary>
    public TrainingTable(string path, DaemonClient daemon, Action<string> say)
    {
        this.daemon = daemon;
        this.say = say;
        LineFile.RequireName(path, "--out");
        if (LineFile.HasContent(path))
        {
            throw new InputException($"{path}: already exists, and is not overwritten. Choose another name.");
        }

        options = new(new(), [], TimeSpan.Zero) { Out = path };
        (file, store) = Open();
    }

    public string Name => file.Name;

    public int Rows => store.SavedRows;

    /// <summary>Null while the rows are in the file that was named.</summary>
    public InputException? Displacement => store.Displacement;

    /// <summary>Adds the readings that have come since the last call.</summary>
    /// <param name="request">The training's number, from the status that answered its request.</param>
    public void CatchUp(long request)
    {
        while (true)
        {
            var page = daemon.Send(HttpMethod.Get, $"train?from={Rows}");
            if (page.GetProperty("request").GetInt64() != request)
            {
                throw new DeviceException("Another client has begun a training of its own.");
            }

            var isAnew = page.GetProperty("start").GetInt32() != start && Rows > 0;
            start = page.GetProperty("start").GetInt32();
            if (isAnew)
            {
                BeginAgain();
                continue;
            }

            foreach (var reading in page.GetProperty("readings").EnumerateArray())
            {
                Add(new(reading));
            }

            if (Rows >= page.GetProperty("count").GetInt32())
            {
                return;
            }
        }
    }

    /// <param name="result">Null if the training has given none.</param>
    public void Finish(TrainingReport? result)
    {
        if (result?.Delay is { } delay)
        {
            store.Record.NoteDelay(delay);
        }

        store.Finish(complete: result is not null);
    }

    public void Dispose()
    {
        store.Dispose();
        file.Dispose();
    }

    private (SweepFile, SweepStore) Open()
    {
        var opened = SweepFile.Open(options.Out, IfExists.Refuse, say);
        return (opened, new(options, opened, say));
    }

    private void BeginAgain()
    {
        store.Withdraw("The training has begun again", Rows);
        options = options with { Out = file.Name };
        Dispose();
        (file, store) = Open();
        begun = null;
    }

    private void Add(ReceivedReading reading)
    {
        var (columns, run, setup) = begun ??= Begin(reading);
        var step = new SweepStep(reading.Hex, null, [$"{Rows + 1}", $"{run.Objective}"]);
        store.Add(reading, columns.Row(reading, step, 1), run, setup, rowsToCome: 1);
    }

    private (SweepColumns, SweepRun, JsonObject) Begin(ReceivedReading first)
    {
        var json = daemon.StatusJson();
        var status = daemon.Parse<DaemonStatus>(json);
        var setup = SweepRecord.SetupOf(json, first);
        var surface = new PatternReport(first.Elements, first.PhaseBits, status.Surface.Columns!.Value, [], default);
        store.Load(status, surface, setup, (_, _) => { });
        var receivers = ExpectedReadings.Of(status).Receivers;
        return (
            new(options, [TrialColumns.Reading, TrialColumns.Objective], surface.Columns),
            new(
                TimeProvider.System.GetUtcNow(),
                0,
                options.Source,
                null,
                1,
                new Dictionary<string, string>(),
                status.Settings.Solver.Objective,
                receivers,
                null
            ),
            setup
        );
    }
}
