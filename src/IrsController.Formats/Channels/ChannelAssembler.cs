using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Arrays;
using IrsController.Formats.Text;

namespace IrsController.Formats.Channels;

/// <summary>Makes a channel from variables: finds them, takes a draw, names their axes and loads them.</summary>
public static class ChannelAssembler
{
    /// <summary>The order in which a <see cref="Channel"/> keeps its values.</summary>
    private static readonly Axis[] StoredOrder = [Axis.M, Axis.K, Axis.Nr, Axis.Nt];

    internal static Estimate Assemble(Catalogue catalogue, ChannelNaming naming)
    {
        var version = catalogue.Own(ChannelWriter.VersionName) is { Length: 1 } stated
            ? stated.Reals()[0]
            : (double?)null;
        FormatVersion.Require(version, ChannelWriter.Version, version is null ? "" : catalogue.Entries[0].File);

        var notes = new List<string>();
        var found = new RoleFinder(catalogue, naming).Find(notes);
        if (found.Direct is null)
        {
            var names = UserText.Printable(string.Join(", ", catalogue.Entries.Take(100).Select(catalogue.Title)));
            notes.Add($"Took the direct path as blocked, since none of {names} is called direct or Hd.");
        }
        else if (version is null && IsBlocked(found.Direct))
        {
            notes.Add($"Took the direct path as blocked, since {UserText.Quote(found.Direct.Name)} is 0 or empty.");
            found = found with { Direct = null };
        }

        var parts = Draws.Take(found, naming, notes);
        RequireNumbers(parts);
        var own = version is null || !parts.IsCascade ? null : AxisFitter.AsDocumented(parts, Convention.Forward);
        var layout = own ?? Choose(parts, naming);
        var offerDraws = (DrawAxis? axis) =>
            ReferenceEquals(parts, found) ? Draws.Offer(parts, naming.Convention, axis) : "";
        RequireWithinLimits(layout, found, offerDraws);
        if (parts.IsHr)
        {
            notes.Add(
                layout.Convention == Convention.Paper
                    ? "Took the paper's convention: Hr is M x Nr, so direct = Hd^H and reflected = Hr^H."
                    : "Took the forward convention: Hr is Nr x M, so direct = Hd and reflected = Hr."
            );
        }
        else if (
            parts.Paths is [_, { Shape: [> 1, 1, ..] } column]
            && !layout.IsAsDocumented
            && naming.Convention is null
        )
        {
            notes.Add(
                $"Took the column {UserText.Quote(column.Name)} as a row, unconjugated. "
                    + "If your model has its conjugate transpose, give --convention paper (Sounder:Convention)."
            );
        }

        var channel = Load(layout);
        string[] warnings = own is null ? [.. AxisDoubts.Of(layout, channel, offerDraws)] : [];
        return new(channel, [.. notes, .. warnings])
        {
            Warnings = warnings,
            Variables = Taken(layout, found),
            Receivers = Receivers(catalogue, channel.Shape),
        };
    }

    /// <summary>For variables that are known to have the documented axes.</summary>
    public static Channel FromCascade(Variable? direct, Variable cascaded)
    {
        var parts = new ChannelParts([cascaded], direct, false);
        var layout = AxisFitter.AsDocumented(parts, Convention.Forward) ?? throw Misfit(parts, new());
        RequireWithinLimits(layout, parts, _ => "");
        return Load(layout);
    }

    /// <summary>Scripts write a blocked path as 0 or [], whatever the antennas.</summary>
    private static bool IsBlocked(Variable direct) => direct.Length <= 1 && direct.Numbers().All(value => value == 0);

    private static void RequireNumbers(ChannelParts parts)
    {
        // Loading what is not numbers says what it is instead.
        foreach (var variable in parts.All.Where(variable => variable.Kind != VariableKind.Numbers))
        {
            _ = variable.Load(Slice.All);
        }

        if (parts.Paths.FirstOrDefault(path => path.Length == 0) is { } empty)
        {
            throw new InputException($"{empty.Description}, so it is empty. Save the channel in it.");
        }
    }

    private static AxisLayout Choose(ChannelParts parts, ChannelNaming naming)
    {
        return AxisFitter.Fit(parts, naming.Convention) switch
        {
            [] => throw Misfit(parts, naming),
            [var only] => only,
            _ => throw new InputException(
                $"{parts.Paths[1].Description}, so its shape cannot tell whether it is conjugated as in the paper. "
                    + "Give --convention paper or --convention forward (Sounder:Convention in the settings)."
            ),
        };
    }

    private static InputException Misfit(ChannelParts parts, ChannelNaming naming)
    {
        var convention = parts.IsCascade
            ? Convention.Forward
            : naming.Convention ?? (parts.IsHr ? Convention.Paper : Convention.Forward);
        var other = convention == Convention.Paper ? Convention.Forward : Convention.Paper;
        var wanted = AxisLayout.Documented(parts, convention).Select(axes => string.Join(" x ", axes[..^1]));
        var remedy =
            !parts.IsCascade && AxisFitter.AsDocumented(parts, other) is not null
                ? $" They do fit --convention {$"{other}".ToLowerInvariant()} (Sounder:Convention in the settings), "
                    + "which differs by conjugate transposes; a plain transpose has to be undone in the file."
            : parts.All.Any(variable => variable.Shape is [_, _, _, _, _, ..] and [.., > 1, _])
                ? " Sum the paths, or keep one time step, on the last axis but one."
            : "";
        return new(
            $"{Draws.Shapes(parts)}, which do not fit {string.Join(", ", wanted)}, each with any subcarriers last. "
                + $"Check the order of the axes.{remedy}{Draws.Offer(parts, naming.Convention)}"
        );
    }

    private static void RequireWithinLimits(AxisLayout layout, ChannelParts stored, Func<DrawAxis?, string> offerDraws)
    {
        try
        {
            Limits.CheckChannel(layout[Axis.M], layout[Axis.Nr], layout[Axis.Nt], layout[Axis.K]);
        }
        catch (InputException error)
        {
            throw new InputException(
                $"{error.Message} Took {string.Join("; ", Taken(layout, stored))}.{offerDraws(null)}",
                error
            );
        }
    }

    private static Channel Load(AxisLayout layout)
    {
        var shape = new LinkShape((int)layout[Axis.Nr], (int)layout[Axis.Nt], (int)layout[Axis.K]);
        var parts = layout.Parts;
        var direct = parts.Direct is null ? new Complex[shape.Length] : Values(parts.Paths.Length);
        return parts.IsCascade
            ? Channel.FromCascade((int)layout[Axis.M], shape, direct, Values(0))
            : Channel.FromHops((int)layout[Axis.M], shape, direct, Values(0), Values(1));

        Complex[] Values(int variable) =>
            parts
                .All[variable]
                .Read(
                    [.. StoredOrder.Select(axis => layout.Position(variable, axis)).Where(position => position >= 0)],
                    IsConjugated(layout, variable)
                );
    }

    /// <summary>The paper conjugates all but the first hop.</summary>
    private static bool IsConjugated(AxisLayout layout, int variable) =>
        layout.Convention == Convention.Paper && variable > 0;

    /// <param name="stored">The variables before a draw was taken or an axis dropped.</param>
    private static TakenVariable[] Taken(AxisLayout layout, ChannelParts stored)
    {
        string[] roles = stored.IsCascade ? ["cascaded", "direct"] : ["incident", "reflected", "direct"];
        return [.. AxisLayout.Documented(layout.Parts, layout.Convention).Select(Take)];

        TakenVariable Take(Axis[] documented, int i)
        {
            var axes = layout[Axis.K] == 1 ? documented[..^1] : documented;
            var lengths = Array.ConvertAll(axes, axis => layout[axis]);
            return new(roles[i], layout.Parts.All[i].Name, stored.All[i].Shape, axes, lengths, IsConjugated(layout, i));
        }
    }

    private static ReceiverAntennas[] Receivers(Catalogue catalogue, LinkShape shape)
    {
        if (
            catalogue.Own(ChannelWriter.VersionName) is null
            || catalogue.Own(ChannelWriter.AntennasName) is not { } antennas
        )
        {
            return [];
        }

        var counts = antennas.Length <= shape.RxAntennas ? antennas.Reals() : [];
        var names =
            catalogue.Own(ChannelWriter.NamesName) is { } texts && texts.Length == counts.Length ? texts.Texts() : [];
        return
            counts.Sum() == shape.RxAntennas
            && counts.All(count => count >= 1 && double.IsInteger(count))
            && names.Length > 0
            ? [.. names.Zip(counts, (name, count) => new ReceiverAntennas(name, (int)count))]
            : throw new InputException(
                $"'{antennas.Name}' must part the {shape.RxAntennas} receive antennas, with a name in "
                    + $"'{ChannelWriter.NamesName}' for each part. Correct or remove them."
            );
    }
}
