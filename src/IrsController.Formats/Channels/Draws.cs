using IrsController.Beamforming;
using IrsController.Formats.Arrays;

namespace IrsController.Formats.Channels;

/// <summary>Takes one realisation out of variables that hold many: along an axis, or as the items of cells.</summary>
internal static class Draws
{
    /// <summary>Enough to take out their mean, and few enough to read a large file once for each.</summary>
    private const int ComparedDraws = 6;

    public static ChannelParts Take(ChannelParts parts, ChannelNaming naming, List<string> notes, List<string> warnings)
    {
        var asked = naming.Draw is not null || naming.DrawAxis is not null;
        var draw = naming.Draw ?? 0;
        if (parts.All.FirstOrDefault(variable => variable.Items.Count > 1) is { } cell && !IsPathPerItem(parts, asked))
        {
            return TakeItem(parts, cell, asked ? draw : null, notes);
        }

        if (!asked)
        {
            return parts;
        }

        var plans = Plans(parts, naming);
        var mayBeSubcarriers = naming.DrawAxis is null && plans is [{ Axis: DrawAxis.Last } last, ..] && IsSmooth(last);
        if (plans is [var first, var second, ..] && (mayBeSubcarriers || !first.Beats(second)))
        {
            throw new InputException(
                $"{Shapes(parts)}, so the draws could lie along the first axis or the last. "
                    + "Give --draw-axis first or --draw-axis last (Sounder:DrawAxis in the settings)."
            );
        }

        if (plans.Length == 0)
        {
            var where = naming.DrawAxis is { } axis ? $"the {Word(axis)} axis" : "the first axis or the last";
            var single = AxisFitter.Fit(parts, naming.Convention) is [var layout, ..] && layout[Axis.K] == 1;
            return draw == 0 && single
                ? parts
                : throw new InputException(
                    $"{Shapes(parts)}, which leaves no channel if {where} holds draws. "
                        + "Check --draw and --draw-axis (Sounder:Draw and Sounder:DrawAxis in the settings)."
                );
        }

        var plan = plans[0];
        RequireWithin(draw, plan.Count, $"along the {Word(plan.Axis)} axis");
        var rival = plans is [_, var other]
            ? $" For the {other.Count} along the other, give --draw-axis {Word(other.Axis)}."
            : "";
        notes.Add($"Took draw {draw} of the {plan.Count} along the {Word(plan.Axis)} axis, counting from 0.{rival}");
        if (mayBeSubcarriers)
        {
            warnings.Add(
                "Warning: neighbours on the last axis are correlated, as subcarriers are, so the pattern may serve "
                    + "only one of those. Leave --draw out to serve all, or confirm it with --draw-axis last "
                    + "(Sounder:Draw and Sounder:DrawAxis in the settings)."
            );
        }

        return plan.At(draw);
    }

    /// <summary>A sentence that offers the flags, if an axis could hold draws; else nothing.</summary>
    public static string Offer(ChannelParts parts, Convention? convention, DrawAxis? axis = null)
    {
        var plans = Plans(parts, new ChannelNaming { Convention = convention, DrawAxis = axis });
        var offers = plans
            .Where(plan => !plans[0].Beats(plan))
            .Select(plan =>
                $" If the {Word(plan.Axis)} axis holds {plan.Count} draws, "
                + $"choose one with --draw N --draw-axis {Word(plan.Axis)}."
            );
        return plans.Length == 0 ? "" : $"{string.Concat(offers)} The settings are Sounder:Draw and Sounder:DrawAxis.";
    }

    public static string Shapes(ChannelParts parts) =>
        string.Join(", ", parts.All.Select(variable => variable.Description));

    /// <summary>Whether no hop changes from one draw to the next as independent draws do.</summary>
    private static bool IsSmooth(Plan plan)
    {
        var draws = Enumerable.Range(0, (int)Math.Min(plan.Count, ComparedDraws)).Select(plan.At).ToArray();
        return !Enumerable
            .Range(0, draws[0].Paths.Length)
            .Select(hop => draws.SelectMany(draw => draw.Paths[hop].Numbers()).ToArray())
            .Any(values => AxisDoubts.IsWhite(values, draws.Length, values.Length / draws.Length));
    }

    /// <summary>A cell of one matrix per element, beside a plain direct path, holds no draws.</summary>
    private static bool IsPathPerItem(ChannelParts parts, bool asked) =>
        !asked
        && parts is { Paths: [{ Items: [var item, ..] }], Direct: null or { Items.Count: <= 1 } }
        && item.Length == (parts.Direct?.Length ?? 1);

    private static ChannelParts TakeItem(ChannelParts parts, Variable cell, int? draw, List<string> notes)
    {
        if (draw is not { } index)
        {
            throw new InputException(
                $"'{cell.Name}' has {cell.Items.Count} items. Choose one with --draw N, from 0 (Sounder:Draw in the "
                    + $"settings), or name it with --map, as {cell.Items[0].Name}."
            );
        }

        notes.Add($"Took draw {index} of the {cell.Items.Count} items, counting from 0.");
        return parts.Select(variable =>
        {
            if (variable.Items.Count <= 1)
            {
                return variable;
            }

            RequireWithin(index, variable.Items.Count, $"in '{variable.Name}'");
            return variable.Items[index];
        });
    }

    private static void RequireWithin(int draw, long count, string where)
    {
        if (draw < 0 || draw >= count)
        {
            throw new InputException(
                $"has {count} draws {where}, so there is no draw {draw}. "
                    + $"Give --draw (Sounder:Draw in the settings) from 0 to {count - 1}."
            );
        }
    }

    /// <summary>For each axis, the best way in which it holds draws; the better axis first.</summary>
    private static Plan[] Plans(ChannelParts parts, ChannelNaming naming) =>
        [
            .. Enum.GetValues<DrawAxis>()
                .Where(axis => axis == (naming.DrawAxis ?? axis))
                .SelectMany(axis => PlansAlong(parts, axis, naming).OrderBy(plan => plan.Rank).Take(1))
                .OrderBy(plan => plan.Rank),
        ];

    private static IEnumerable<Plan> PlansAlong(ChannelParts parts, DrawAxis axis, ChannelNaming naming)
    {
        var all = parts.All;
        for (var members = (1 << all.Length) - 1; members > 0; members--)
        {
            var drawn = all.Where((_, i) => (members >> i & 1) == 1).ToArray();
            var counts = drawn.Select(variable => variable.Shape.Length == 0 ? 1 : variable.Shape[Position(variable)]);

            // A variable may serve every draw. Then the axes of a plain matrix are not taken for draws unasked.
            var plausible =
                drawn.Length == all.Length
                || naming.DrawAxis is not null
                || drawn.All(variable => variable.Shape.Length > (parts.IsCascade && variable == all[0] ? 3 : 2));
            if (
                !plausible
                || counts.Distinct().ToArray() is not [> 1 and var count]
                || !drawn.Intersect(parts.Paths).Any()
            )
            {
                continue;
            }

            var at = (int draw) =>
                parts.Select(variable => drawn.Contains(variable) ? variable.At(Position(variable), draw) : variable);
            if (AxisFitter.Fit(at(0), naming.Convention) is [var layout, ..] && layout[Axis.M] > 1)
            {
                yield return new(axis, count, layout.IsAsDocumented, all.Length - drawn.Length, at);
            }
        }

        int Position(Variable variable) => axis == DrawAxis.First ? 0 : variable.Shape.Length - 1;
    }

    private static string Word(DrawAxis axis) => axis == DrawAxis.First ? "first" : "last";

    /// <param name="Shared">How many variables lack the axis, and so serve every draw.</param>
    private sealed record Plan(DrawAxis Axis, long Count, bool IsAsDocumented, int Shared, Func<int, ChannelParts> At)
    {
        /// <summary>Lower is likelier: what is left is as documented, and more variables have the axis.</summary>
        public (bool, int) Rank => (!IsAsDocumented, Shared);

        /// <summary>Where both need axes dropped or turned, the shapes are no evidence for either.</summary>
        public bool Beats(Plan other) => IsAsDocumented && Rank.CompareTo(other.Rank) < 0;
    }
}
