using System.Text;
using IrsController.Beamforming;
using IrsController.Campaigns.Sweeps;
using IrsController.Control.Playing;
using IrsController.Control.Status;
using IrsController.IO;

namespace IrsController.Campaigns.Plays;

/// <summary>The CSV of a play, with one row for every step.</summary>
public sealed class PlayFile : IDisposable
{
    private const int FormatVersion = 1;
    private const int BytesPerWrite = 1 << 16;
    private static readonly string[] Own =
    [
        .. "step loop index pattern outcome time scheduled_ms sent_ms confirmed_ms".Split(' '),
        SweepColumns.Simulated,
        SweepColumns.Elements,
        SweepColumns.PhaseBits,
        SweepColumns.Version,
    ];

    private readonly string? path;
    private readonly IDisposable? writerLock;
    private readonly LineFile lines;
    private readonly IReadOnlyList<SweepStep> patterns;
    private readonly PatternReport surface;
    private readonly StringBuilder pending = new();

    /// <param name="path">Null for standard output.</param>
    public PlayFile(
        string? path,
        IReadOnlyList<SweepStep> patterns,
        IReadOnlyList<string> labelNames,
        PatternReport surface,
        Action<string> say
    )
    {
        this.patterns = patterns;
        this.surface = surface;
        this.path = path;
        writerLock = path is null || LineFile.IsDevice(path) ? null : WriterLock.Take(path);
        try
        {
            lines =
                path is not null && LineFile.HasContent(path)
                    ? throw new InputException($"{path}: already exists, and is not overwritten. Choose another name.")
                    : new LineFile(path, say);
        }
        catch (InputException)
        {
            writerLock?.Dispose();
            throw;
        }

        var taken = Own.ToHashSet(StringComparer.OrdinalIgnoreCase);
        pending.Append(Csv.Line([.. Own, .. labelNames.Select(Unused)])).Append('\n');

        string Unused(string name) =>
            taken.Add(Csv.Text(name)) ? Csv.Text(name) : Unused(SweepColumns.LabelPrefix + name);
    }

    public string Name => lines.Name;

    /// <summary>Null while the log is in the file that was named.</summary>
    public InputException? Displacement => lines.Kept is { IsDisplaced: true } ? LineFile.Displaced(path!, Name) : null;

    /// <summary>The first step that has no row yet.</summary>
    public long NextStep { get; private set; }

    /// <summary>Steps that the daemon had forgotten before they were fetched.</summary>
    public long UnknownSteps { get; private set; }

    public void Add(PlayReport report)
    {
        foreach (var step in report.Log)
        {
            while (NextStep < step.Step)
            {
                UnknownSteps++;
                AddRow(report.Schedule, null);
            }

            AddRow(report.Schedule, step);
        }

        Flush();
    }

    public void Finish() => lines.Finish();

    public void Dispose()
    {
        lines.Dispose();
        writerLock?.Dispose();
    }

    private void AddRow(PlaySchedule schedule, PlayStep? step)
    {
        var index = (int)(NextStep % patterns.Count);
        var time = step?.ConfirmedMs is { } ms ? $"{schedule.StartedAt.AddMilliseconds(ms):O}" : "";
        string[] cells =
        [
            $"{NextStep}",
            $"{NextStep / patterns.Count}",
            $"{index}",
            patterns[index].Hex,
            step?.Outcome.ToString().ToLowerInvariant() ?? "unknown",
            time,
            $"{NextStep * schedule.PeriodMs:0.####}",
            $"{step?.SentMs:0.####}",
            $"{step?.ConfirmedMs:0.####}",
            schedule.Simulated ? "1" : "0",
            $"{surface.Elements}",
            $"{surface.PhaseBits}",
            $"{FormatVersion}",
            .. patterns[index].Labels.Select(Csv.Text),
        ];
        pending.Append(Csv.Line(cells)).Append('\n');
        NextStep++;
        if (pending.Length > BytesPerWrite)
        {
            Flush();
        }
    }

    private void Flush()
    {
        lines.Append(pending.ToString());
        pending.Clear();
    }
}
