using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Text;

namespace IrsController.Commands;

/// <summary>The flags that ask for beams by angle or for random patterns, for a sweep or a codebook.</summary>
internal sealed class PatternOptions
{
    private const string Range = "FIRST:LAST:STEP";

    public Option<string?> Azimuth { get; } =
        Options.Text("--azimuth", Range, "Beams at these angles, in degrees to the right.");

    public Option<string?> Elevation { get; } =
        Options.Text("--elevation", Range, "Beams at these angles upwards, with each azimuth; 0 by default.");

    public Option<string?> From { get; } = Options.From();

    public Option<int?> Random { get; } =
        Options.Whole(
            "--random",
            "So many random patterns, which 'fit' learns best from. They are the same each time unless --seed differs.",
            1,
            SweepOptions.MaxPatterns
        );

    public Option<int?> Seed { get; } =
        Options.Whole("--seed", "Seeds the random patterns; 1 by default.", int.MinValue, int.MaxValue);

    public Option[] All => [Azimuth, Elevation, From, Random, Seed];

    /// <summary>Each kind that was asked for, of which a command takes exactly one.</summary>
    public IEnumerable<PatternSource> Read(ParseResult parsed)
    {
        if ((parsed.GetValue(Azimuth) ?? parsed.GetValue(Elevation)) is not null)
        {
            var across = BearingText.ParseRange(parsed.GetValue(Azimuth) ?? "0", "--azimuth");
            var up = BearingText.ParseRange(parsed.GetValue(Elevation) ?? "0", "--elevation");
            Limits.Check(
                "The number of directions, azimuths times elevations,",
                across.Length * up.Length,
                SweepOptions.MaxPatterns
            );
            yield return new() { AzimuthsDeg = across, ElevationsDeg = up };
        }

        if (parsed.GetValue(Random) is { } count)
        {
            yield return new() { Random = count, Seed = parsed.GetValue(Seed) ?? 1 };
        }
    }
}
