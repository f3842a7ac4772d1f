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

        var isTold = naming.Axes is not null;
        var isSionnas = !isTold && SionnaAxes.AreIn(found);
        var doubts = new List<string>();
        if (isSionnas)
        {
            SionnaAxes.RequireOnePath(found, naming.DrawAxis);

            // A simulator's links run forward, whatever they are called.
            found = found with { IsHr = false };
        }

        var parts = isTold ? AsTold(found, naming, notes) : Draws.Take(found, naming, notes, doubts);
        RequireNumbers(parts);
        var own =
            isTold ? AxisFitter.AsDocumented(parts, ToldConvention(parts, naming)) ?? throw Misfit(parts, naming)
            : version is null || !parts.IsCascade ? null
            : AxisFitter.AsDocumented(parts, Convention.Forward);
        var layout = own ?? Choose(parts, naming);
        var offerDraws = (DrawAxis? axis) =>
            ReferenceEquals(parts, found) ? Draws.Offer(parts, naming.Convention, axis) : "";
        RequireWithinLimits(layout, found, offerDraws);
        if (isSionnas)
        {
            notes.Add(SionnaAxes.Note(layout[Axis.K]));
        }
        else if (parts.IsHr)
        {
            notes.Add(
                layout.Convention == Convention.Paper
                    ? "Took the paper's convention: Hr is M x Nr, so direct = Hd^H and reflected = Hr^H."
                    : "Took the forward convention: Hr is Nr x M, so direct = Hd and reflected = Hr."
            );
        }
        else if (
            parts.Paths is [_, { Shape: [> 1, 1, ..] } column]
            && layout.Position(1, Axis.M) == 0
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
        string[] warnings = own is null ? [.. doubts, .. AxisDoubts.Of(layout, channel, offerDraws)] : [];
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

    private static Convention ToldConvention(ChannelParts parts, ChannelNaming naming) =>
        parts.IsCascade ? Convention.Forward : naming.Convention ?? Convention.Forward;

    private static ChannelParts AsTold(ChannelParts parts, ChannelNaming naming, List<string> notes)
    {
        if (parts.All.Any(variable => variable.Items.Count > 1))
        {
            parts = Draws.Take(parts, naming, notes, notes);
        }
        else if (naming.Draw > 0 && !naming.Axes!.HasDraws)
        {
            throw new InputException(
                $"--draw is {naming.Draw}, but --axes calls no axis 'draw'. "
                    + "Name that axis, or leave --draw out (Sounder:Axes and Sounder:Draw in the settings)."
            );
        }

        RequireNumbers(parts);
        return naming.Axes!.Apply(parts, ToldConvention(parts, naming), naming.Draw, notes);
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
                : "";
        return new(
            $"{Draws.Shapes(parts)}, which do not fit {string.Join(", ", wanted)}, each with any subcarriers last. "
                + "Check the order of the axes, or name them with --axes (Sounder:Axes in the settings)."
                + $"{remedy}{Draws.Offer(parts, naming.Convention)}"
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
        return [.. AxisLayout.Documented(layout.Parts, layout.Convention).Select(Take)];

        TakenVariable Take(Axis[] documented, int i)
        {
            var axes = layout[Axis.K] == 1 ? documented[..^1] : documented;
            var lengths = Array.ConvertAll(axes, axis => layout[axis]);
            return new(
                stored.Roles[i],
                layout.Parts.All[i].Name,
                stored.All[i].Shape,
                axes,
                lengths,
                IsConjugated(layout, i)
            );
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
