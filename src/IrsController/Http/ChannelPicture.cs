using System.Numerics;
using IrsController.Beamforming;
using IrsController.Control.Status;

namespace IrsController.Http;

/// <summary>One receiver's channel, reduced to two numbers an element for the dashboard to draw.</summary>
/// <param name="Receivers">The names of all; a single empty one where there are no receivers.</param>
/// <param name="PhaseOf">The strongest subcarrier and antenna pair, since phases cannot be averaged.</param>
/// <param name="MagnitudeDb">Of each path's mean power over the subcarriers and antenna pairs.</param>
internal sealed record ChannelPicture(
    DateTimeOffset Time,
    IReadOnlyList<string> Receivers,
    string Receiver,
    bool FromPowers,
    LinkShapeReport Shape,
    ChannelPicture.Entry PhaseOf,
    IReadOnlyList<double> MagnitudeDb,
    IReadOnlyList<double> PhaseDeg
)
{
    /// <param name="receiver">An unknown name gives the first, since the settings may have changed meanwhile.</param>
    public static ChannelPicture Of(KnownChannel known, string? receiver)
    {
        string[] names = [.. known.Split?.All.Select(each => each.Name) ?? known.Parts.Select(part => part.Name)];
        var index = Math.Max(0, Array.IndexOf(names, receiver));

        // A split channel is read in place: its parts would be copies, of up to hundreds of megabytes.
        var channel = known.Parts[known.Split is null ? index : 0].Channel;
        var whole = channel.Shape;
        var firstRx = known.Split?.All.Take(index).Sum(earlier => earlier.RxAntennas) ?? 0;
        var shape = whole with { RxAntennas = known.Split?.All[index].RxAntennas ?? whole.RxAntennas };
        int[] places = [.. Enumerable.Range(0, shape.Length).Select(i => Place(EntryAt(i, shape)))];

        var (elementPowers, entryPowers) = SumPowers(channel, places);
        var strongest = EntryAt(Array.IndexOf(entryPowers, entryPowers.Max()), shape);
        return new(
            known.Time,
            names,
            names[index],
            known.FromPowers,
            new(shape.RxAntennas, shape.TxAntennas, shape.Subcarriers),
            strongest,
            [.. elementPowers.Select(power => Math.Round(Decibels.FromPower(power / shape.Length), 1))],
            [.. Enumerable.Range(0, channel.Elements).Select(PhaseDegOf)]
        );

        int Place(Entry entry) =>
            (entry.Subcarrier * whole.RxAntennas + firstRx + entry.Rx) * whole.TxAntennas + entry.Tx;

        double PhaseDegOf(int element)
        {
            var row = element * whole.Subcarriers + strongest.Subcarrier;
            var path = channel.HasHops
                ? channel.Reflected[row * whole.RxAntennas + firstRx + strongest.Rx]
                    * channel.Incident[row * whole.TxAntennas + strongest.Tx]
                : channel.Cascaded[element * whole.Length + Place(strongest)];
            return Math.Round(double.RadiansToDegrees(path.Phase));
        }
    }

    private static Entry EntryAt(int index, LinkShape shape) =>
        new(
            index / (shape.RxAntennas * shape.TxAntennas),
            index / shape.TxAntennas % shape.RxAntennas,
            index % shape.TxAntennas
        );

    private static (double[] ByElement, double[] ByPlace) SumPowers(Channel channel, int[] places)
    {
        var byElement = new double[channel.Elements];
        var byPlace = new double[places.Length];
        var path = new Complex[channel.Shape.Length];
        for (var m = 0; m < channel.Elements; m++)
        {
            Array.Clear(path);
            channel.AddPath(m, Complex.One, path);
            for (var i = 0; i < places.Length; i++)
            {
                var value = path[places[i]];
                var power = value.Real * value.Real + value.Imaginary * value.Imaginary;
                byElement[m] += power;
                byPlace[i] += power;
            }
        }

        return (byElement, byPlace);
    }

    /// <summary>A place in a response. Each number counts from 0.</summary>
    internal sealed record Entry(int Subcarrier, int Rx, int Tx);
}
