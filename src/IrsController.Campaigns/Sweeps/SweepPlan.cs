using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Surfaces;

namespace IrsController.Campaigns.Sweeps;

/// <param name="Hex">As the boards will confirm it.</param>
public sealed record SweepStep(string Hex, Bearing? To, IReadOnlyList<string> Labels);

/// <summary>The patterns of a sweep, made one at a time.</summary>
/// <param name="Notes">How they were read or drawn.</param>
public sealed record SweepPlan(
    IEnumerable<SweepStep> Steps,
    int Count,
    IReadOnlyList<string> LabelNames,
    IReadOnlyList<string> Notes
)
{
    public static SweepPlan OfCodebook(string path, PatternReport now, SurfaceSettings surface)
    {
        var book = Codebook.Read(path, now.PhaseBits, now.Elements);
        return new(
            book.Entries.Select(entry => new SweepStep(AsConfirmed(entry.States, now, surface), null, entry.Labels)),
            book.Entries.Count,
            book.LabelNames,
            book.Columns is { } width && width != now.Columns
                ?
                [
                    .. book.Notes,
                    $"Warning: {path} is for a grid {width} wide, and the surface is {now.Columns} wide. Check "
                        + "Surface:Columns.",
                ]
                : book.Notes
        );
    }

    public static SweepPlan OfRandom(int count, int seed, PatternReport now, SurfaceSettings surface)
    {
        var note =
            $"{count} random pattern(s) from seed {seed}. "
            + "Each sweep repeats the same patterns unless it is given another --seed.";
        return new(Draw(), count, [], [note]);

        IEnumerable<SweepStep> Draw()
        {
            var random = new Random(seed);
            var table = StateTable.Ideal(now.PhaseBits);
            for (var drawn = 0; drawn < count; drawn++)
            {
                yield return new(AsConfirmed(table.RandomPattern(now.Elements, random), now, surface), null, []);
            }
        }
    }

    public static SweepPlan OfAngles(PatternSource source, Bearing from, Func<Bearing, PatternReport> steer) =>
        new(
            source.Directions().Select(to => new SweepStep(steer(to).Hex, to, [])),
            source.Directions().Count(),
            [],
            [BearingText.WaveFrom(from)]
        );

    /// <summary>Dead elements keep their state whatever is asked, and rows hold what was confirmed.</summary>
    private static string AsConfirmed(byte[] asked, PatternReport now, SurfaceSettings surface)
    {
        byte[] states = [.. asked];
        foreach (var (element, state) in surface.DeadElements)
        {
            states[int.Parse(element)] = (byte)state;
        }

        return PatternText.ToHex(states, now.PhaseBits);
    }
}
