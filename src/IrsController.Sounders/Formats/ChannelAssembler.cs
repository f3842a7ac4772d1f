using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Sounders.Formats;

/// <summary>Makes a channel from a file's variables, whose last axis is the subcarrier.</summary>
internal static class ChannelAssembler
{
    // The order of a file's axes that gives [row][subcarrier][column], and so on.
    private static readonly int[] RowSubcarrierColumn = [0, 2, 1],
        ColumnSubcarrierRow = [1, 2, 0],
        SubcarrierRowColumn = [2, 0, 1],
        SubcarrierColumnRow = [2, 1, 0];

    public static Estimate Assemble(IReadOnlyList<Variable> variables, ChannelNaming naming)
    {
        Variable? Find(string role) => naming.Find(variables, role);
        var notes = new List<string>();
        var direct = Find("direct") ?? Find("Hd");
        var (incident, reflected, cascaded) = (Find("incident"), Find("reflected"), Find("cascaded"));
        Channel channel;
        if (incident is not null && reflected is not null)
        {
            channel = FromHops(direct, incident, reflected, naming.Convention ?? Convention.Forward);
        }
        else if (cascaded is not null)
        {
            channel = FromCascade(direct, cascaded);
        }
        else if ((incident = Find("G")) is not null && (reflected = Find("Hr")) is not null)
        {
            var convention = naming.Convention ?? ConventionOf(direct, incident, reflected);
            notes.Add(
                convention == Convention.Paper
                    ? "Took the paper's convention: Hr is M x Nr, so direct = Hd^H and reflected = Hr^H."
                    : "Took the forward convention: Hr is Nr x M, so direct = Hd and reflected = Hr."
            );
            channel = FromHops(direct, incident, reflected, convention);
        }
        else
        {
            throw new InputException(
                $"needs the variables incident and reflected, or cascaded, or G and Hr; it has {ChannelNaming.List(variables)}. "
                    + "Rename them, or give --map (Sounder:Map in the settings) as direct=A,incident=B,reflected=C."
            );
        }

        if (direct is null)
        {
            notes.Add(
                $"Took the direct path as blocked, since none of {ChannelNaming.List(variables)} is called direct or Hd."
            );
        }

        return new(channel, notes) { Receivers = ChannelWriter.ReceiversIn(variables) };
    }

    public static Channel FromCascade(Variable? direct, Variable cascaded)
    {
        var shape = CheckedShape(cascaded.Axis(0), cascaded.Axis(1), cascaded.Axis(2), cascaded.Axis(3));
        Require(cascaded, "M x Nr x Nt", cascaded.Axis(0), shape.RxAntennas, shape.TxAntennas, shape.Subcarriers);
        var directValues = Direct(direct, shape, Convention.Forward);
        return Channel.FromCascade((int)cascaded.Axis(0), shape, directValues, cascaded.Read([0, 3, 1, 2]));
    }

    private static Channel FromHops(Variable? direct, Variable incident, Variable reflected, Convention convention)
    {
        var elements = incident.Axis(0);
        var paper = convention == Convention.Paper;
        reflected =
            !paper && reflected.Shape.AsSpan().SequenceEqual([elements])
                ? reflected with
                {
                    Shape = [1, elements],
                }
                : reflected;
        Limits.Check("The number of elements M", elements, Limits.MaxElements);
        if (reflected.Axis(paper ? 0 : 1) != elements)
        {
            throw new InputException(
                $"{incident.Description} (M x Nt), but {reflected.Description}, which is not {(paper ? "M x Nr" : "Nr x M")} with M = {elements}. Check the order of the axes."
            );
        }

        var shape = CheckedShape(elements, reflected.Axis(paper ? 1 : 0), incident.Axis(1), incident.Axis(2));
        Require(incident, "M x Nt", elements, shape.TxAntennas, shape.Subcarriers);
        Require(reflected, paper ? "M x Nr" : "Nr x M", reflected.Axis(0), reflected.Axis(1), shape.Subcarriers);
        var directValues = Direct(direct, shape, convention);
        return Channel.FromHops(
            (int)elements,
            shape,
            directValues,
            incident.Read(RowSubcarrierColumn),
            reflected.Read(paper ? RowSubcarrierColumn : ColumnSubcarrierRow, paper)
        );
    }

    private static Complex[] Direct(Variable? direct, LinkShape shape, Convention convention)
    {
        if (direct is null)
        {
            return new Complex[shape.Length];
        }

        var paper = convention == Convention.Paper;
        var (rows, columns) = paper ? (shape.TxAntennas, shape.RxAntennas) : (shape.RxAntennas, shape.TxAntennas);

        // A plain vector fits wherever only one axis is longer than 1.
        if (
            direct.Shape is [var length]
            && length == shape.Length
            && Math.Max(Math.Max(rows, columns), shape.Subcarriers) == length
        )
        {
            direct = direct with { Shape = [rows, columns, shape.Subcarriers] };
        }

        Require(direct, paper ? "Nt x Nr" : "Nr x Nt", rows, columns, shape.Subcarriers);
        return direct.Read(paper ? SubcarrierColumnRow : SubcarrierRowColumn, paper);
    }

    private static Convention ConventionOf(Variable? direct, Variable incident, Variable reflected)
    {
        var (elements, tx) = (incident.Axis(0), incident.Axis(1));
        var (paper, forward) = (reflected.Axis(0) == elements, reflected.Axis(1) == elements);
        if (paper && forward && direct is not null && tx != elements)
        {
            (paper, forward) = (direct.Axis(0) == tx, direct.Axis(0) != tx);
        }

        return paper && forward
                ? throw new InputException(
                    $"{reflected.Description}, so its shape cannot tell whether it is conjugated as in the paper. "
                        + "Give --convention paper or --convention forward (Sounder:Convention in the settings)."
                )
            : forward ? Convention.Forward
            : Convention.Paper;
    }

    private static LinkShape CheckedShape(long elements, long rx, long tx, long subcarriers)
    {
        Limits.CheckChannel(elements, rx, tx, subcarriers);
        return new((int)rx, (int)tx, (int)subcarriers);
    }

    private static void Require(Variable variable, string axes, params long[] shape)
    {
        if (!variable.Is(shape))
        {
            throw new InputException(
                $"{variable.Description}, but the other variables make it {string.Join(" x ", shape)} ({axes} x K). Check the order of the axes."
            );
        }
    }
}
