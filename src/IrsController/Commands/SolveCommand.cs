using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Formats.Calibration;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;
using IrsController.Outputs;
using IrsController.Settings;
using IrsController.Solving;

namespace IrsController.Commands;

internal static class SolveCommand
{
    public static Command Create()
    {
        var file = new Argument<string[]>("FILE")
        {
            Description = "A channel file, or one for each variable: .npz, .npy, .mat, HDF5 or JSON.",
            Arity = ArgumentArity.OneOrMore,
        };
        var bits = Options.Text("--bits", "B", "Bits per element, from 1 to 8, or 'continuous'.");
        var algorithm = Options.Choice<Algorithm>(
            "--algorithm",
            "The solver. By default Iterative, or Refined for an objective that Iterative cannot take."
        );
        var objective = Options.Choice<Objective>("--objective", "What the pattern is for; Maximise by default.");
        var receivers = Options.Text("--receivers", "1,1,2", "Divides the receive antennas, in order, into receivers.");
        var weights = Options.Text("--weights", "1,1,-1", "Each receiver's weight; a negative one suppresses it.");
        var snr = Options.Number(
            "--snr-db",
            $"Transmit power over noise power. The default is the paper's, {new LinkSettings().SnrDb:F2}.",
            -300,
            400
        );
        var sweeps = Options.Whole("--sweeps", "The most passes of the iterative solver; 5 by default.", 1, 10_000);
        var allocation = Options.Choice<PowerAllocation>(
            "--power-allocation",
            "How power is split between streams; Equal by default."
        );
        var effort = Options.Number("--effort", "How long Refined searches, as a multiple of its default.", 0, 1000);
        var seed = Options.Whole("--seed", "Seeds the solvers that draw random numbers.", int.MinValue, int.MaxValue);
        var calibration = new Option<string[]>("--calibration")
        {
            Description =
                "The elements' real states: OpenSourceRis, OpenRis, a table, or a file per state. "
                + "End it with :S21 for another trace, :columns=freq_hz,re,im to name a table's columns, "
                + "or :376.73ohm to convert Touchstone files to that impedance.",
            HelpName = "TABLE",
        };
        var frequency = Options.Number("--frequency-hz", "The frequency at which to read the calibration.", 1e6, 1e13);
        var map = Options.Text(
            "--map",
            "direct=A,incident=B,reflected=C",
            "Other names for the variables, or paths such as ch.G and run/G."
        );
        var draw = Options.Whole("--draw", "Which realisation to take, from 0.", 0, int.MaxValue);
        var drawAxis = Options.Choice<DrawAxis>("--draw-axis", "Where the draws lie, if the shapes cannot tell.");
        var axes = Options.Text(
            "--axes",
            NamedAxes.Example,
            "What each axis of each variable is: M, Nr, Nt, K, path (summed), draw, or the index to keep."
        );
        var convention = Options.Choice<Convention>(
            "--convention",
            "Whether Hd and Hr are conjugated as in the paper, where their shapes cannot tell."
        );
        var repeat = Options.Whole(
            "--repeat",
            "Report the median time of this many cold solves, after a warm-up.",
            1,
            1_000_000
        );
        var precoder = Options.Text("--precoder", "FILE", "Write the SVD precoder to this JSON file.");
        var json = Options.Json();
        var command = new Command("solve", "Turns a channel file into a pattern.")
        {
            file,
            bits,
            algorithm,
            objective,
            receivers,
            weights,
            snr,
            sweeps,
            allocation,
            effort,
            seed,
            calibration,
            frequency,
            map,
            draw,
            drawAxis,
            axes,
            convention,
            repeat,
            precoder,
            json,
        };

        // A list of files would otherwise swallow a mistyped flag.
        file.Validators.Add(result =>
        {
            if (
                result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-') && !File.Exists(token.Value)) is
                { } flag
            )
            {
                result.AddError($"Unrecognized command or argument {UserText.Quote(flag.Value)}.");
            }
        });
        command.SetAction(parsed =>
        {
            var output = parsed.GetValue(precoder) is { } path
                ? new Output(path, "--precoder", OutputKind.Precoder)
                : null;
            var defaults = new SolverSettings();
            var settings = new SolverSettings
            {
                Algorithm = parsed.GetValue(algorithm) ?? defaults.Algorithm,
                Objective = parsed.GetValue(objective) ?? defaults.Objective,
                MaxSweeps = parsed.GetValue(sweeps) ?? defaults.MaxSweeps,
                PowerAllocation = parsed.GetValue(allocation) ?? defaults.PowerAllocation,
                Effort = parsed.GetValue(effort) ?? defaults.Effort,
                Seed = parsed.GetValue(seed) ?? defaults.Seed,
            };
            var (channelFiles, calibrationName) = PartFiles(
                parsed.GetRequiredValue(file),
                parsed.GetValue(calibration) ?? []
            );
            var table = States(
                parsed.GetValue(bits),
                CalibrationTable.Load(calibrationName, parsed.GetValue(frequency), "--calibration", "--frequency-hz")
            );
            var estimate = ChannelFile.Read(
                channelFiles,
                new ChannelNaming(parsed.GetValue(map), parsed.GetValue(convention))
                {
                    Draw = parsed.GetValue(draw),
                    DrawAxis = parsed.GetValue(drawAxis),
                    Axes = NamedAxes.Parse(parsed.GetValue(axes)),
                }
            );
            string[] doubts = [.. table?.Warnings ?? [], .. IdleKeys.OfSolve(Environment.GetEnvironmentVariables())];
            List<string> notes = [.. estimate.Notes, .. doubts.Select(text => $"Warning: {text}")];
            var served = Aim.Receivers(estimate, parsed.GetValue(receivers), parsed.GetValue(weights));
            settings = Aim.Settle(settings, served, solverWasNamed: parsed.GetValue(algorithm) is not null, notes);
            notes.ForEach(Console.Error.WriteLine);
            notes.AddRange(WarnOfIdleFlags(parsed, settings, estimate, table));

            estimate = estimate with { Notes = notes };
            var snrDb = parsed.GetValue(snr) ?? new LinkSettings().SnrDb;
            var solution = Solution.Find(estimate, served, table, settings, snrDb, parsed.GetValue(repeat));
            if (output is not null)
            {
                solution.WritePrecoder(output);
            }

            Console.Out.WriteLine(parsed.GetValue(json) ? JsonOutput.Serialize(solution) : solution.Describe());
        });
        return command;

        IReadOnlyList<string> WarnOfIdleFlags(
            ParseResult parsed,
            SolverSettings settings,
            Estimate estimate,
            StateTable? table
        )
        {
            var idle = new IdleFlags(parsed);
            (Option Flag, Algorithm[] Readers)[] ofSolvers =
            [
                (sweeps, SolverKeys.MaxSweeps),
                (effort, SolverKeys.Effort),
                (seed, SolverKeys.Seed),
            ];
            foreach (var (flag, readers) in ofSolvers)
            {
                idle.If(
                    !readers.Contains(settings.Algorithm),
                    flag,
                    $"the solver is {settings.Algorithm}. It is for --algorithm {string.Join(" or ", readers)}."
                );
            }

            var shape = estimate.Channel.Shape;
            return idle.If(
                    settings.Objective != Objective.Maximise,
                    weights,
                    "weights count only under --objective Maximise."
                )
                .If(
                    table?.Origin is null,
                    frequency,
                    "it chooses the frequency at which --calibration is read, and the states are ideal."
                )
                .If(
                    !estimate.Channel.HasHops,
                    convention,
                    "it conjugates Hd and Hr, and this channel is cascaded. Conjugate that in the file."
                )
                .If(parsed.GetValue(axes) is not null, drawAxis, "--axes says where the draws lie, by the word draw.")
                .If(
                    Math.Min(shape.RxAntennas, shape.TxAntennas) == 1,
                    allocation,
                    "the link has one stream. It counts with several antennas at both ends."
                )
                .Warnings;
        }
    }

    /// <summary>A shell turns --calibration state*.s1p into one value and stray files, sorted as text.</summary>
    private static (string[] ChannelFiles, string Calibration) PartFiles(string[] files, string[] calibration)
    {
        var strays = calibration.Length == 0 ? [] : Array.FindAll(files, CalibrationFiles.HasExtension);
        if (strays.Length == 0 || strays.Length == files.Length)
        {
            return (files, string.Join(',', calibration.DefaultIfEmpty("Ideal")));
        }

        string[] states = [.. calibration, .. strays];
        var expanded = states.SequenceEqual(states.Order(StringComparer.OrdinalIgnoreCase));
        return (
            [.. files.Except(strays)],
            string.Join(',', expanded ? CalibrationFiles.InNumberOrder(states) : states)
        );
    }

    /// <summary>Null for continuous phases.</summary>
    private static StateTable? States(string? bits, StateTable? calibration)
    {
        var table = bits?.ToLowerInvariant() switch
        {
            null => calibration
                ?? throw new InputException(
                    $"--bits is missing. Give the bits per element, from 1 to {Limits.MaxPhaseBits}, or 'continuous'."
                ),
            "continuous" or "inf" => null,
            var text when int.TryParse(text, out var count) && count is >= 1 and <= Limits.MaxPhaseBits =>
                StateTable.Ideal(count),
            _ => throw new InputException(
                $"--bits is {UserText.Quote(bits)}. Use 1 to {Limits.MaxPhaseBits}, or 'continuous'."
            ),
        };
        return calibration is null ? table
            : calibration.PhaseBits == table?.PhaseBits ? calibration
            : throw new InputException(
                $"--bits is {bits}, but the calibration has {calibration.Count} states. "
                    + $"Use --bits {calibration.PhaseBits}."
            );
    }
}
