using System.Text.Json;
using System.Text.Json.Nodes;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.Control.Status;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.Learning.Training.Delay;
using IrsController.Sounders;

namespace IrsController.Campaigns.Sweeps;

/// <summary>Measures a series of patterns through the daemon, and holds the best.</summary>
public sealed class Sweep
{
    /// <summary>How often the set-up is looked at, besides after every outage and change of settings.</summary>
    private static readonly TimeSpan SetupInterval = TimeSpan.FromMilliseconds(100);

    private readonly SweepOptions options;
    private readonly SweepStore store;
    private readonly DaemonClient daemon;
    private readonly Interruption interruption;
    private readonly Action<string> say;
    private readonly OutageRetry retry;
    private readonly PatternReport surface;
    private readonly SweepPlan plan;
    private readonly SweepColumns columns;
    private readonly Ranking ranking;
    private readonly EarlierRows earlier;
    private readonly SweepRun run;
    private DaemonStatus status;
    private JsonObject setup;
    private bool hasLooked;
    private Deadline nextLook = new(TimeSpan.Zero);
    private int outagesSeen;
    private int resumedRows;

    /// <summary>Checks all that can be checked before a pattern is set.</summary>
    public Sweep(
        SweepOptions options,
        SweepStore store,
        DaemonClient daemon,
        Interruption interruption,
        Action<string> say
    )
    {
        this.options = options;
        this.store = store;
        this.daemon = daemon;
        this.interruption = interruption;
        this.say = say;
        retry = new OutageRetry("sweep", options.Patience, interruption, say) { IsNoOutage = HasNoFault };
        RequireReadings(options.WaitsForDaemon ? retry.Insist(daemon.Status) : daemon.Status());
        surface = retry.Insist(() => daemon.Pattern(HttpMethod.Get, "pattern"));
        var json = retry.Insist(daemon.StatusJson);
        status = daemon.Parse<DaemonStatus>(json);
        setup = SweepRecord.SetupOf(json, null);

        var incident = Incident();
        plan = Plan(incident);
        Limits.Check("The number of rows, patterns times --repeats,", (long)plan.Count * Repeats, SweepOptions.MaxRows);
        foreach (var note in plan.Notes)
        {
            say(note);
        }

        var settings = status.Settings;
        var goal = settings.Solver.GoalFor(settings.Link) with
        {
            Objective = options.Objective ?? settings.Solver.Objective,
        };
        var receivers = ExpectedReadings.Of(status).Receivers;
        columns = new SweepColumns(options, plan.LabelNames, surface.Columns);
        ranking = new Ranking(goal, receivers);
        var spelling = new LabelSpelling(plan);
        earlier = new EarlierRows(
            options,
            columns.Labels,
            store.Table.Earlier?.Header ?? [],
            spelling.MayBeRespeltIn(store.Record.Earlier.Where(options.HasTagsOf))
        );
        store.Load(status, surface, setup, Offer);
        run = new(
            TimeProvider.System.GetUtcNow(),
            store.EarlierRows,
            options.Source,
            incident,
            Repeats,
            options.Tags.ToDictionary(tag => tag.Name, tag => tag.Text),
            goal.Objective,
            receivers,
            store.RecordedTraces
        )
        {
            LabelsHash = spelling.Hash,
        };
    }

    private int Repeats => options.Repeats ?? 1;

    private int PlannedRows => plan.Count * Repeats;

    private int DoneRows => store.SavedRows + resumedRows;

    /// <param name="report">Is told how many rows of how many are done.</param>
    /// <returns>Null if the instrument was found to lag, and rows were taken back. Another must go on.</returns>
    public SweepResult? Run(Action<int, int> report)
    {
        Exception? stop;
        try
        {
            stop = ErrorOf(() => MeasureAll(report));
            var unproven = stop is DeviceException || interruption.InputHasEnded ? null : ErrorOf(ProveRows);
            stop ??= unproven;
        }
        catch (RowsWithdrawnException)
        {
            return null;
        }

        var unfinished = ErrorOf(() => store.Finish(complete: stop is null));

        // A daemon that has outlasted the patience once is not waited for again, nor one that a script has let go of.
        // Under another set-up, the best pattern is no longer known to be good.
        var holds =
            ranking.Best is not null
            && !store.SetupHasChanged
            && stop is not DeviceException
            && !interruption.InputHasEnded;
        var unheld = holds ? ErrorOf(HoldBest) : null;
        var error =
            stop is not null && unfinished is not null
                ? new InputException($"{stop.Message}\n{unfinished.Message}")
                : stop ?? unfinished ?? unheld;
        return new(
            store.Table.Name,
            store.Record.Path,
            store.TracesPath,
            PlannedRows,
            store.SavedRows + options.KeptRows,
            resumedRows - options.KeptRows,
            retry.Outages,
            run.Objective,
            ranking.Best,
            holds && unheld is null,
            error
        )
        {
            Delay = store.Delay,
        };
    }

    private static void RequireReadings(DaemonStatus status)
    {
        if (status.Sounder.Measures == Measures.Nothing)
        {
            throw new InputException(SounderStatus.NoneRefusal);
        }

        if (status.Sounder is { Measures: Measures.Channel, Simulated: false })
        {
            throw new InputException(
                $"The sounder {status.Sounder.Driver} delivers channel estimates, and cannot measure one pattern. "
                    + "Use one that measures Response or Power."
            );
        }
    }

    private static Exception? ErrorOf(Action work)
    {
        try
        {
            work();
            return null;
        }
        catch (Exception error) when (error is InputException or DeviceException or InterruptedException)
        {
            return error;
        }
    }

    /// <summary>It is settled once, since a daemon that restarts forgets the last one given.</summary>
    private Bearing? Incident()
    {
        var steers = options.Source.AzimuthsDeg is not null;
        var resumed =
            steers && options.IfExists == IfExists.Resume
                ? store.Record.Earlier.LastOrDefault(each =>
                    each.Patterns.AzimuthsDeg is not null && options.HasTagsOf(each)
                )
                : null;
        return options.From
            ?? resumed?.Incident
            ?? status.Settings.Link.TransmitterBearing()
            ?? status.Surface.Incident
            ?? (steers ? new Bearing(0) : null);
    }

    private SweepPlan Plan(Bearing? from) =>
        options.Source switch
        {
            { Codebook: { } path } => SweepPlan.OfCodebook(path, surface, status.Settings.Surface),
            { Random: { } count, Seed: { } seed } => SweepPlan.OfRandom(count, seed, surface, status.Settings.Surface),
            _ => SweepPlan.OfAngles(options.Source, from!, to =>
                retry.Insist(() =>
                    daemon.Pattern(HttpMethod.Post, "steer", new { From = from, To = to }, AnswerTime.OfUpdate(status))
                )
            ),
        };

    private void Offer(RowCells row, bool hasTheseTags)
    {
        if (options.IfExists == IfExists.Resume)
        {
            earlier.Offer(row, hasTheseTags, ranking.Rate(row));
        }
    }

    private void MeasureAll(Action<int, int> report)
    {
        // A steered pattern is known only once it is set, so there the rows that are left over tell.
        var noneCounts =
            options.IfExists == IfExists.Resume
            && store.EarlierRows > options.FirstCountedRow
            && (earlier.Count == 0 || (options.Source.AzimuthsDeg is null && !plan.Steps.Any(IsPartlyMeasured)));
        if (noneCounts)
        {
            say(
                $"None of the rows in {store.Table.Name} counts for this sweep, so all of it is "
                    + $"measured: {earlier.Reason()}"
            );
        }

        MeasureSteps(report);
        if (!noneCounts && earlier.Count > 0 && store.SavedRows > 0)
        {
            say(
                $"{UserText.Count(earlier.Count, "earlier row")} in {store.Table.Name} did not count: {earlier.Reason()}"
            );
        }

        bool IsPartlyMeasured(SweepStep step) => Enumerable.Range(1, Repeats).Any(repeat => earlier.Has(step, repeat));
    }

    private void MeasureSteps(Action<int, int> report)
    {
        foreach (var step in plan.Steps)
        {
            var scores = new List<Score>();
            try
            {
                for (var repeat = 1; repeat <= Repeats; repeat++)
                {
                    interruption.ThrowIfHappened();
                    var resumed = earlier.Take(step, repeat);
                    resumedRows += resumed is null ? 0 : 1;
                    if ((resumed ?? Measure(step, repeat)) is { } score)
                    {
                        scores.Add(score);
                    }

                    report(DoneRows, PlannedRows);
                }
            }
            finally
            {
                ranking.Consider(step, scores);
            }
        }
    }

    private Score? Measure(SweepStep step, int repeat)
    {
        // A proof of the first row finds an instrument that was changed since its last test, before it spoils a row.
        var proves =
            (store.SavedRows == 0 && status.Sounder.Delay?.State is DelayState.Fresh or DelayState.Late)
            || DoneRows + 1 == PlannedRows;
        ReceivedReading reading;
        do
        {
            reading = Read(step.Hex, proves);
            LookAtSetup(reading);
        } while (reading.Setup != status.Setup);

        store.NoteProof(reading);
        if (interruption.InputHasEnded)
        {
            // The script that vouched for the tags is gone, and another may have moved the turntable meanwhile.
            interruption.ThrowIfHappened();
        }

        var row = columns.Row(reading, step, repeat);
        var surelyToCome = Math.Max(1, PlannedRows - DoneRows - earlier.Count);
        store.Add(reading, row, run, setup, surelyToCome);
        return ranking.Rate(SweepStore.CellsOf(row));
    }

    private ReceivedReading Read(string hex, bool proves) =>
        new(
            retry.Insist(() =>
                daemon.SendWhileBusy(
                    $"measure?prove={(proves ? "now" : "later")}",
                    new { surface.PhaseBits, hex },
                    AnswerTime.OfReading(status)
                )
            )
        );

    /// <summary>For a sweep whose last reading was not its last planned row.</summary>
    private void ProveRows()
    {
        if (store.UnprovenRows > 0 && !store.SetupHasChanged && ranking.Best is { } best)
        {
            store.NoteProof(Read(best.Hex, proves: true));
        }
    }

    /// <summary>After a reading, since an instrument tells what it is only once it has been used.</summary>
    private void LookAtSetup(ReceivedReading reading)
    {
        var known = status.Setup;
        if (reading.Setup == known && !nextLook.HasPassed && outagesSeen == retry.Outages)
        {
            return;
        }

        JsonElement json;
        try
        {
            json = reading.Setup == known ? daemon.StatusJson() : retry.Insist(daemon.StatusJson);
        }
        catch (DeviceException) when (reading.Setup == known)
        {
            // The reading is good, and must be saved even if the daemon never comes back.
            return;
        }

        status = daemon.Parse<DaemonStatus>(json);

        // A device that has just failed has no identity to compare.
        if (
            !hasLooked
            || status.Setup != known
            || status is { Surface.Confirmed: true, Sounder.State: SounderState.Working }
        )
        {
            setup = SweepRecord.SetupOf(json, reading.Setup == status.Setup ? reading : null);
            hasLooked = reading.Setup == status.Setup;
            outagesSeen = retry.Outages;
            nextLook = new Deadline(SetupInterval);
        }
    }

    private bool HasNoFault() =>
        daemon.StatusOrNull() is { Surface.Fault: null, Sounder.State: not SounderState.Failed, LoopIsStuck: false };

    private void HoldBest() =>
        retry.Insist(() =>
            daemon.Send(
                HttpMethod.Put,
                "pattern",
                new { surface.PhaseBits, ranking.Best!.Hex },
                AnswerTime.OfUpdate(status)
            )
        );
}
