using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Outputs;

namespace IrsController.Commands;

internal static class CodebookCommand
{
    public static Command Create()
    {
        var patterns = new PatternOptions();
        var distance = Options.Distance("Focus each beam on a point so many metres away. By default it is far away.");
        var output = Options.Text("--out", "FILE", "The file to write: .csv, .mat, .npz or .json.");
        output.Required = true;
        var command = new Command(
            "codebook",
            "Writes a list of beams or of random patterns for the surface of the settings. It needs no daemon."
        );
        Array.ForEach([.. patterns.All, distance, output], command.Options.Add);
        var settings = new SettingsOptions(command);
        command.SetAction(parsed =>
        {
            var source = patterns.Read(parsed)
                ?? throw new InputException(
                    "A codebook needs either --azimuth (with or without --elevation) or --random, "
                        + "such as --azimuth=-60:60:5."
                );
            new IdleFlags(parsed).If(
                source.Random is not null,
                distance,
                "it focuses beams by --azimuth or --elevation."
            );
            var bench = Geometry.Of(settings.Source(parsed), parsed.GetValue(patterns.From));
            Write(parsed.GetRequiredValue(output)!, bench, source, parsed.GetValue(distance));
        });
        return command;
    }

    private static void Write(string path, Geometry bench, PatternSource source, double? distanceM)
    {
        var surface = bench.Surface;
        Bearing[] beams = [.. source.Directions().Select(beam => beam with { DistanceM = distanceM })];
        var count = source.Random ?? beams.Length;
        Limits.Check(
            "The number of states, patterns times elements,",
            (long)count * surface.Elements,
            CodebookWriter.MaxStates
        );
        var writer = new CodebookWriter(path, "--out");
        var output = new Output(path, "--out", OutputKind.Codebook);

        byte[][] patterns = [];
        Terminal.WithProgress("Codebook", report =>
            patterns = source.Seed is { } seed
                ? Draw(surface, count, new Random(seed))
                : Steering.SteerAll(surface, bench.FrequencyHz, bench.Transmitter, beams, done => report(done, count))
        );
        output.Write(stream => writer.Write(stream, surface, patterns, beams));
        Console.Error.WriteLine(
            source.Seed is null
                ? $"Wrote {UserText.Count(count, "beam")} to {path}, for {bench.Grid}. {bench.Assumptions}"
                : $"Wrote {UserText.Count(count, "random pattern")} from seed {source.Seed} to {path}, for {bench.Grid}."
        );
    }

    private static byte[][] Draw(SurfaceModel surface, int count, Random random) =>
        [.. Enumerable.Range(0, count).Select(_ => surface.RandomPattern(random))];
}
