using IrsController.Formats.Arrays;

namespace IrsController.Formats.Channels;

/// <summary>Works out from their shapes alone what the axes of a channel's variables are.</summary>
internal static class AxisFitter
{
    /// <summary>
    /// The layouts that fit, at most one per convention. The documented shapes come first; but a surface of one
    /// element makes no sense where the shapes also allow more.
    /// </summary>
    public static AxisLayout[] Fit(ChannelParts parts, Convention? convention)
    {
        Convention[] conventions =
            parts.IsCascade ? [Convention.Forward]
            : convention is { } given ? [given]
            : parts.IsHr ? [Convention.Paper, Convention.Forward]
            : [Convention.Forward];
        Func<Convention, AxisLayout?>[] ways =
        [
            each => AsDocumented(parts, each),
            each => InOrder(parts.Select(SionnaAxes.Merge), each),
            each => InOrder(WithoutLeadingOnes(parts), each),
            each => WithoutSpareAxes(parts, each),
        ];
        var fits = ways.Select(way => conventions.Select(way).OfType<AxisLayout>().ToArray());
        var best = fits.FirstOrDefault(layouts => layouts.Any(layout => layout[Axis.M] != 1)) ?? fits.First();

        // A plain vector is neither a row nor a column, so it fits both conventions if it fits one.
        return best is [{ Parts.Paths: [_, { Shape.Length: <= 1 }] } only] && conventions.Length > 1
            ? [.. conventions.Select(each => only with { Convention = each })]
            : best;
    }

    public static AxisLayout? AsDocumented(ChannelParts parts, Convention convention) =>
        InOrder(parts, convention) is { } layout ? layout with { IsAsDocumented = true } : null;

    private static AxisLayout? InOrder(ChannelParts parts, Convention convention)
    {
        var documented = AxisLayout.Documented(parts, convention);
        var axes = parts
            .All.Zip(documented, (variable, names) =>
                variable.Shape.Select((_, i) => i < names.Length ? names[i] : (Axis?)null).ToArray()
            )
            .ToArray();
        if (parts.Paths is [_, { Shape.Length: 1 }])
        {
            axes[1] = [Axis.M];
        }

        // A plain vector is a direct path wherever only one axis is longer than 1.
        IEnumerable<Axis?[][]> candidates = parts.Direct is { Shape.Length: 1 }
            ? documented[^1].Select(axis => (Axis?[][])[.. axes[..^1], [axis]])
            : [axes];
        return candidates
            .Select(each => new AxisLayout(parts, convention, each))
            .FirstOrDefault(layout => layout.IsConsistent);
    }

    private static ChannelParts WithoutLeadingOnes(ChannelParts parts)
    {
        var spare = parts.Paths.Min(path => path.Shape.TakeWhile(length => length == 1).Count());
        return parts.Select(variable =>
            variable.Shape.Take(spare).All(length => length == 1) ? WithoutSpare(variable) : variable
        );

        Variable WithoutSpare(Variable variable) => variable with { Shape = [.. variable.Shape.Skip(spare)] };
    }

    /// <summary>Ignores every axis of length 1, and keeps the order of the others.</summary>
    private static AxisLayout? WithoutSpareAxes(ChannelParts parts, Convention convention)
    {
        var documented = AxisLayout.Documented(parts, convention);
        IEnumerable<Axis?[][]> choices =
        [
            [],
        ];
        foreach (var (variable, names) in parts.All.Zip(documented))
        {
            choices = choices.SelectMany(
                _ => Labellings(variable.Shape, names),
                (earlier, next) => (Axis?[][])[.. earlier, next]
            );
        }

        var layouts = choices
            .Select(axes => new AxisLayout(parts, convention, axes))
            .Where(layout => layout[Axis.M] > 1 && layout.IsConsistent && SubcarriersAreBelievable(layout))
            .ToArray();

        // Where it is open which end has the antennas, a direct path of the documented shape tells.
        var confirmed = Array.FindAll(layouts, layout =>
            parts.Direct is { Shape.Length: > 1 } direct && direct.Is([.. documented[^1].Select(axis => layout[axis])])
        );
        layouts = confirmed.Length > 0 ? confirmed : layouts;
        return layouts.Length == 0 ? null : layouts[0] with { IsGuess = layouts.Length > 1 };
    }

    /// <summary>
    /// Two matrices of M x N are more likely a transposed hop, or draws, unless the direct path agrees. And among as
    /// many axes as Sionna's, only the last is the subcarrier.
    /// </summary>
    private static bool SubcarriersAreBelievable(AxisLayout layout)
    {
        var earliest = layout.Parts.Direct is null ? 2 : 0;
        var places = layout.Parts.Paths.Select((path, i) => (Axes: path.Shape.Length, K: layout.Position(i, Axis.K)));
        return layout[Axis.K] == 1 || places.All(place => place.K >= (place.Axes >= 6 ? place.Axes - 1 : earliest));
    }

    /// <summary>Every way to name the axes longer than 1, in order, with the earliest names first.</summary>
    private static IEnumerable<Axis?[]> Labellings(long[] shape, Axis[] names) =>
        shape switch
        {
            [] =>
            [
                [],
            ],
            [1, .. var rest] => Labellings(rest, names).Select(tail => (Axis?[])[null, .. tail]),
            [_, .. var rest] => names.SelectMany(
                (name, i) => Labellings(rest, names[(i + 1)..]).Select(tail => (Axis?[])[name, .. tail])
            ),
        };
}
