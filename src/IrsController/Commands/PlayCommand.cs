using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns;
using IrsController.Campaigns.Client;
using IrsController.Campaigns.Plays;
using IrsController.Campaigns.Sweeps;
using IrsController.Control.Playing;
using IrsController.Http;
using IrsController.IO;

namespace IrsController.Commands;

internal static class PlayCommand
{
    /// <summary>Each answer takes the processors for a moment, and can make a step late, so it asks seldom.</summary>
    /// <remarks>A daemon that stops waits for the next question, for <see cref="PlayRoutes.FollowerTime"/>.</remarks>
    private const int PollMs = 2000;
    private const int ShortestPollMs = 100;

    /// <summary>How long the daemon may be out of reach. It plays on meanwhile, and keeps the log.</summary>
    private static readonly TimeSpan LongestOutage = TimeSpan.FromSeconds(10);

    public static Command Create()
    {
        var codebook = SweepCommand.CodebookOption();
        codebook.Required = true;
        var period = Options.Number(
            "--period-ms",
            "The time from one pattern to the next.",
            Playlist.ShortestPeriodMs,
            Playlist.LongestPeriodMs
        );
        period.Required = true;
        var loops = Options.Whole(
            "--loops",
            "How often to play the list; 1 by default, 0 until Ctrl-C.",
            0,
            int.MaxValue
        );
        var output = Options.Text("--out", "LOG", "The CSV file to create. By default standard output.");
        var command = new Command("play", "Switches through a list at a fixed period, and logs each confirmation.")
        {
            codebook,
            period,
            loops,
            output,
        };
        return command.WithDaemon(
            (parsed, daemon) =>
                Play(
                    daemon,
                    parsed.GetRequiredValue(codebook)!,
                    parsed.GetRequiredValue(period)!.Value,
                    parsed.GetValue(loops) ?? 1,
                    parsed.GetValue(output)
                )
        );
    }

    private static void Play(DaemonClient daemon, string codebook, double periodMs, int loops, string? output)
    {
        LineFile.RequireName(output, "--out");
        var surface = daemon.Grid();
        var status = daemon.Status();
        var plan = SweepPlan.OfCodebook(codebook, surface, status.Settings.Surface);
        SweepStep[] patterns = [.. plan.Steps];
        RequireOneRequest(codebook, patterns);
        using var file = new PlayFile(output, patterns, plan.LabelNames, surface, Console.Error.WriteLine);
        foreach (var note in plan.Notes)
        {
            Console.Error.WriteLine(note);
        }

        using var interruption = new Interruption();
        var request = new PlayRequest([.. patterns.Select(pattern => pattern.Hex)], periodMs, loops);
        var report = daemon.Parse<PlayReport>(
            daemon.Send(HttpMethod.Post, "play", request, AnswerTime.OfUpdate(status))
        );
        try
        {
            report = Follow(report, daemon, file, interruption);
        }
        catch (InputException error)
        {
            StopIfKnown(report, daemon);
            throw new InputException($"{error.Message} The play has ended, and its log is partial.", error);
        }
        catch (Exception error) when (error is DeviceException or InterruptedException)
        {
            file.Finish();
            var message = $"{error.Message} The log in {file.Name} is partial, with {file.NextStep} steps.";
            throw error is DeviceException ? new DeviceException(message, error) : new InterruptedException(message);
        }

        Conclude(report, file, interruption.Happened);
    }

    private static void RequireOneRequest(string codebook, SweepStep[] patterns)
    {
        const int QuotesAndComma = 3;
        const int OtherKeysBytes = 100;
        Limits.Check($"{codebook}: the number of patterns", patterns.Length, Playlist.MaxPatterns);
        if (
            patterns.Sum(pattern => (long)pattern.Hex.Length + QuotesAndComma) + OtherKeysBytes
            > PlayRoutes.MaxBodyBytes
        )
        {
            throw new InputException(
                $"{codebook}: as hex its patterns pass the limit of {PlayRoutes.MaxBodyBytes >> 20} MiB for one play. "
                    + "Use fewer, and repeat them with --loops."
            );
        }
    }

    /// <summary>Copies the log as it grows, until the play is over and the file has every step.</summary>
    private static PlayReport Follow(PlayReport report, DaemonClient daemon, PlayFile file, Interruption interruption)
    {
        var retry = new OutageRetry("play", LongestOutage, interruption, Console.Error.WriteLine);
        while (report.State == PlayState.Playing || file.NextStep < report.Logged)
        {
            if (file.NextStep >= report.Logged)
            {
                var leftMs = (report.Schedule.Steps - report.Logged) * report.Schedule.PeriodMs ?? PollMs;
                interruption.Sleep((int)Math.Min(PollMs, leftMs + ShortestPollMs));
            }

            if (interruption.Happened && report.State == PlayState.Playing)
            {
                Ask(HttpMethod.Delete, $"play?id={report.Id}");
            }

            report = Ask(HttpMethod.Get, $"play?id={report.Id}&from={file.NextStep}");
            file.Add(report);
        }

        file.Finish();
        return report;

        PlayReport Ask(HttpMethod method, string route)
        {
            try
            {
                return daemon.Parse<PlayReport>(retry.Insist(() => daemon.Send(method, route)));
            }
            catch (InputException error)
            {
                // The request is right, so the daemon that had the play is gone.
                throw new DeviceException(error.Message, error);
            }
        }
    }

    private static void StopIfKnown(PlayReport report, DaemonClient daemon)
    {
        try
        {
            daemon.Send(HttpMethod.Delete, $"play?id={report.Id}");
        }
        catch (Exception error) when (error is InputException or DeviceException)
        {
            // A daemon that has restarted or stopped is not playing.
        }
    }

    private static void Conclude(PlayReport report, PlayFile file, bool interrupted)
    {
        var schedule = report.Schedule;
        Console.Error.WriteLine(
            $"Played {report.Logged}{(schedule.Steps is { } steps ? $" of {steps}" : "")} steps "
                + $"of {schedule.PeriodMs} ms"
                + $"{(schedule.Simulated ? " (simulated)" : "")}: {report.Confirmed} confirmed, {report.Late} late, "
                + $"{report.Missed} missed, {report.Failed} failed. The log is in {file.Name}."
        );
        if (report.Fault is { } fault)
        {
            throw new DeviceException($"{fault} The log marks the steps that were not confirmed.");
        }

        if (file.UnknownSteps > 0)
        {
            throw new InterruptedException(
                $"{file.UnknownSteps} steps are marked unknown, since this command fell more than {PlayLog.KeptSteps} "
                    + "steps behind the daemon. Write the log to a faster place."
            );
        }

        if (report.State == PlayState.Stopped && !(interrupted && schedule.Steps is null))
        {
            throw new InterruptedException(
                interrupted
                    ? "It was interrupted."
                    : "The play was ended early, by another request, by new settings or by the daemon's stop."
            );
        }

        if (file.Displacement is { } displaced)
        {
            throw displaced;
        }
    }
}
