using System.CommandLine;
using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Client;
using IrsController.Control;
using IrsController.Fitting;
using IrsController.IO.Text;

namespace IrsController.Commands;

internal static class SweepCommand
{
    private const int MaxSteps = 1_000_000;

    public static Command Create()
    {
        var codebook = Options.Text(
            "--codebook",
            "FILE",
            "A file with one pattern per line, or a table with a column 'pattern'."
        );
        var azimuth = Options.Text("--azimuth", "FIRST:LAST:STEP", "Steer through these angles, in degrees.");
        var elevation = Options.Text(
            "--elevation",
            "FIRST:LAST:STEP",
            "The elevations to steer through; 0 by default."
        );
        var from = BearingText.FromOption();
        var random = Options.Whole(
            "--random",
            "Try this many random patterns, which is what 'fit' learns best from.",
            1,
            MaxSteps
        );
        var seed = Options.Whole("--seed", "Seeds the random patterns.", int.MinValue, int.MaxValue);
        var output = Options.Text("--out", "FILE", "The CSV file to create. By default standard output.");
        var command = new Command(
            "sweep",
            "Measures a series of patterns, writes each with its reading, and holds the best."
        )
        {
            codebook,
            azimuth,
            elevation,
            from,
            random,
            seed,
            output,
        };
        return command.WithDaemon(
            (parsed, daemon) =>
            {
                var (status, now) = (daemon.Status(), daemon.Pattern(HttpMethod.Get, "pattern"));
                var (steps, count) = (
                    parsed.GetValue(codebook),
                    parsed.GetValue(azimuth) ?? parsed.GetValue(elevation),
                    parsed.GetValue(random)
                ) switch
                {
                    ({ } path, null, null) => Codebook(path, now),
                    (null, not null, null) => Angles(
                        parsed.GetValue(azimuth),
                        parsed.GetValue(elevation),
                        BearingText.Parse(parsed.GetValue(from), "--from"),
                        daemon
                    ),
                    (null, null, { } patterns) => RandomPatterns(patterns, new Random(parsed.GetValue(seed) ?? 1), now),
                    _ => throw new InputException(
                        "A sweep needs exactly one of --codebook, --azimuth (with or without --elevation) and --random."
                    ),
                };
                if (status.Sounder is { Measures: Sounders.Measures.Channel, Simulated: false })
                {
                    throw new InputException(
                        $"The sounder {status.Sounder.Driver} delivers channel estimates, and cannot measure one pattern. Use one that measures Response or Power."
                    );
                }

                using var file = new SweepFile(parsed.GetValue(output));
                Sweep(steps, count, daemon, status, file);
            }
        );
    }

    private static void Sweep(
        IEnumerable<Step> steps,
        int count,
        DaemonClient daemon,
        DaemonStatus status,
        SweepFile file
    )
    {
        using var interruption = new Interruption();
        var allowed =
            TimeSpan.FromMinutes(1)
            + Controller.ReadingAttempts
                * TimeSpan.FromMilliseconds(status.Settings.Sounder.TimeoutMs + status.Settings.Training.SettleMs);
        (JsonElement Reading, Bearing? To, double LevelDb) best = (default, null, double.NegativeInfinity);
        var done = 0;
        Terminal.WithProgress("Sweep", report =>
        {
            foreach (var step in steps)
            {
                var reading = daemon.Send(HttpMethod.Post, "measure", new { step.States }, allowed);
                file.Add(reading, step.To);
                best =
                    SweepFile.LevelDb(reading) > best.LevelDb ? (reading, step.To, SweepFile.LevelDb(reading)) : best;
                report(++done, count);
                if (interruption.Happened)
                {
                    break;
                }
            }
        });
        var held = daemon.Pattern(HttpMethod.Put, "pattern", new { States = best.Reading.GetProperty("states") });
        Console.Error.WriteLine(
            $"Measured {done} of {count} patterns. The best gave {best.LevelDb:F2} {(best.Reading.Find("powerDbm") is null ? "dB" : "dBm")}"
                + $"{(best.To is null ? "" : $" at azimuth {best.To.AzimuthDeg}, elevation {best.To.ElevationDeg}")}, and is held until 'irsctl resume': {UserText.Printable(held.Hex)}"
        );
    }

    private static (IEnumerable<Step>, int) Codebook(string path, PatternReport now)
    {
        var log = MeasurementLog.Read(path, new LogColumns(), needsReadings: false);
        return log.PhaseBits is { } bits && bits != now.PhaseBits
                ? throw new InputException(
                    $"{path}: its patterns have {bits} phase bit(s), but the surface has {now.PhaseBits}. Use a codebook for this surface."
                )
            : log.Rows.Count == 0 ? throw new InputException($"{path}: holds no patterns. Write one per line.")
            : (log.Patterns(now.PhaseBits, now.Elements).Select(states => new Step(states, null)), log.Rows.Count);
    }

    private static (IEnumerable<Step>, int) Angles(
        string? azimuths,
        string? elevations,
        Bearing? from,
        DaemonClient daemon
    )
    {
        var (across, up) = (
            BearingText.ParseRange(azimuths ?? "0", "--azimuth"),
            BearingText.ParseRange(elevations ?? "0", "--elevation")
        );
        var bearings = up.SelectMany(_ => across, (elevation, azimuth) => new Bearing(azimuth, elevation));
        return (
            bearings.Select(to => new Step(
                daemon.Pattern(HttpMethod.Post, "steer", new { From = from, To = to }).States,
                to
            )),
            across.Length * up.Length
        );
    }

    private static (IEnumerable<Step>, int) RandomPatterns(int count, Random random, PatternReport now) =>
        (
            Enumerable
                .Range(0, count)
                .Select(_ => new Step(StateTable.Ideal(now.PhaseBits).RandomPattern(now.Elements, random), null)),
            count
        );

    private sealed record Step(byte[] States, Bearing? To);
}
