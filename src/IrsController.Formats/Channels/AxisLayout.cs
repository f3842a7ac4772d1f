using IrsController.Formats.Arrays;

namespace IrsController.Formats.Channels;

public enum Axis
{
    M,
    Nr,
    Nt,
    K,
}

/// <summary>One way to read a channel's variables: what each of their axes stands for.</summary>
/// <param name="Axes">For each of <see cref="ChannelParts.All"/>, and each of its axes; null for a spare one.</param>
internal sealed record AxisLayout(ChannelParts Parts, Convention Convention, Axis?[][] Axes)
{
    /// <summary>False where axes had to be dropped or vectors turned.</summary>
    public bool IsAsDocumented { get; init; }

    /// <summary>The shapes also fit another reading of the antennas and subcarriers.</summary>
    public bool IsGuess { get; init; }

    public long this[Axis axis] => Parts.Paths.Select((_, variable) => LengthIn(variable, axis)).Max();

    /// <summary>Every variable agrees with the others on the length of each axis that it should have.</summary>
    public bool IsConsistent =>
        Documented(Parts, Convention)
            .Select(
                (axes, variable) =>
                    axes.All(axis => LengthIn(variable, axis) == this[axis])
                    && Parts.All[variable].Length == Variable.Count(axes.Select(axis => this[axis]))
            )
            .All(agrees => agrees);

    /// <summary>The documented axes of each of <see cref="ChannelParts.All"/>.</summary>
    public static Axis[][] Documented(ChannelParts parts, Convention convention)
    {
        var paper = convention == Convention.Paper;
        Axis[] direct = paper ? [Axis.Nt, Axis.Nr, Axis.K] : [Axis.Nr, Axis.Nt, Axis.K];
        Axis[] cascaded = [Axis.M, Axis.Nr, Axis.Nt, Axis.K];
        Axis[] incident = [Axis.M, Axis.Nt, Axis.K];
        Axis[] reflected = paper ? [Axis.M, Axis.Nr, Axis.K] : [Axis.Nr, Axis.M, Axis.K];
        Axis[][] paths = parts.IsCascade ? [cascaded] : [incident, reflected];
        return parts.Direct is null ? paths : [.. paths, direct];
    }

    /// <summary>Where a variable has an axis, or -1.</summary>
    public int Position(int variable, Axis axis) => Array.IndexOf(Axes[variable], axis);

    private long LengthIn(int variable, Axis axis) =>
        Position(variable, axis) is >= 0 and var position ? Parts.All[variable].Shape[position] : 1;
}
