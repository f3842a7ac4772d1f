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

    /// <summary>Null unless exactly one kind was asked for.</summary>
    public PatternSource? Read(ParseResult parsed, string? codebook = null)
    {
        if (Asked(parsed, codebook).ToArray() is not [var source])
        {
            return null;
        }

        new IdleFlags(parsed)
            .If(source.Random is null, Seed, "it seeds the patterns of --random, and these are others.")
            .If(
                source.AzimuthsDeg is null,
                From,
                "it is for beams by --azimuth or --elevation, and these patterns are others."
            );
        return source;
    }

    private IEnumerable<PatternSource> Asked(ParseResult parsed, string? codebook)
    {
        if (codebook is not null)
        {
            yield return new() { Codebook = codebook };
        }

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
