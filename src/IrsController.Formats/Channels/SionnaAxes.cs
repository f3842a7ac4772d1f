using IrsController.Beamforming;
using IrsController.Formats.Arrays;

namespace IrsController.Formats.Channels;

/// <summary>
/// Sionna's axes are [batch,] receiver, its antenna, transmitter, its antenna, and then either path and time step, or
/// time step and subcarrier. Neither a path nor a time step may pass for an antenna.
/// </summary>
internal static class SionnaAxes
{
    private const int WithoutTime = 5;
    private const int Whole = 6;

    public static bool AreIn(ChannelParts parts) => parts.All.Any(variable => Has(parts, variable));

    /// <summary>Nr x Nt x K, if the variable has Sionna's axes with one path or time step.</summary>
    public static Variable Merge(Variable variable)
    {
        var shape = variable.Shape is [1, _, _, _, _, _, _] ? variable.Shape[1..] : variable.Shape;
        return shape is [var receivers, var rx, var transmitters, var tx, 1, var subcarriers]
            ? new(
                variable.Name,
                [Variable.Count([receivers, rx]), Variable.Count([transmitters, tx]), subcarriers],
                false,
                variable.Numbers
            )
            : variable;
    }

    /// <summary>Paths must be summed and time steps must not, and no length tells which an axis holds.</summary>
    public static void RequireOnePath(ChannelParts parts, DrawAxis? drawAxis)
    {
        var cut = parts.All.FirstOrDefault(variable =>
            Has(parts, variable) && variable.Shape is [_, _, _, _, > 1] && drawAxis != DrawAxis.Last
        );
        if (cut is not null && parts.Paths.Any(path => path.Shape.LastOrDefault() != cut.Shape[^1]))
        {
            throw Unclear(parts, "last axis may hold paths, with or without the phases of their delays");
        }

        if (parts.All.Any(variable => variable.Shape.Length >= Whole && variable.Shape[^2] > 1))
        {
            throw Unclear(parts, "last two axes may be paths and time steps, or time steps and subcarriers");
        }
    }

    /// <summary>The lengths cannot tell subcarriers from what else Sionna puts last.</summary>
    public static string Note(long subcarriers) =>
        "Took Sionna's axes: receivers and their antennas, then transmitters and theirs, with nothing conjugated "
        + "unless --convention says so."
        + (
            subcarriers == 1
                ? ""
                : $" Took the last axis as {subcarriers} subcarriers; "
                    + "for time steps or paths give --axes (Sounder:Axes)."
        );

    /// <summary>A cascade has five axes of its own once it holds draws.</summary>
    private static bool Has(ChannelParts parts, Variable variable) =>
        variable.Shape.Length >= (parts.IsCascade ? Whole : WithoutTime);

    private static InputException Unclear(ChannelParts parts, string doubt)
    {
        var entries = parts.Roles.Zip(parts.All, (role, variable) =>
        {
            var ends = role switch
            {
                "reflected" => "Nr,Nr,M,M",
                "direct" => "Nr,Nr,Nt,Nt",
                _ => "M,M,Nt,Nt",
            };
            return $"{role}={(variable.Shape.Length > Whole ? "draw," : "")}{ends},path,0";
        });
        return new(
            $"{Draws.Shapes(parts)}, as from Sionna, whose {doubt}. Sum the paths of cir() with "
                + $"--axes {string.Join(',', entries)} (Sounder:Axes in the settings). "
                + "For the first time step of cfr(), end each with 0,K instead."
        );
    }
}
