using System.Numerics;
using IrsController.Beamforming;
using IrsController.Formats.Channels;

namespace IrsController.Campaigns.Sweeps;

/// <summary>One array of responses.</summary>
/// <param name="Suffix">Of its variables' names. Empty unless receivers of unlike shapes each need their own.</param>
internal sealed record TraceBlock(string Suffix, LinkShape Shape, double[]? FrequencyHz)
{
    public bool HasAxesOf(TraceBlock other) =>
        Shape with { RxAntennas = other.Shape.RxAntennas } == other.Shape
        && FrequencyHz.AsSpan().SequenceEqual(other.FrequencyHz);

    public override string ToString() =>
        $"{Shape}{(FrequencyHz is [var first, ..] ? $" from {first} to {FrequencyHz[^1]} Hz" : "")}";
}

/// <summary>What a file's traces have in common. A trace is its blocks in turn, each as [rx][tx][k].</summary>
internal sealed record TraceLayout(IReadOnlyList<TraceBlock> Blocks, IReadOnlyList<ReceiverAntennas> Receivers)
{
    public int Length => Blocks.Sum(block => block.Shape.Length);

    public static TraceLayout Of(ReceivedReading reading)
    {
        TraceBlock[] blocks =
        [
            .. Sources(reading)
                .Select((part, at) => new TraceBlock(Suffix(part.Name, at), part.Shape, part.FrequencyHz)),
        ];
        if (blocks is not [var first, ..])
        {
            throw NeedsResponses();
        }

        var stack = first.Shape with { RxAntennas = blocks.Sum(block => block.Shape.RxAntennas) };
        return new(
            blocks.All(first.HasAxesOf) ? [new("", stack, first.FrequencyHz)] : blocks,
            [
                .. reading
                    .Receivers.Where(part => part.Response is not null)
                    .Select(part => new ReceiverAntennas(part.Name, part.Shape.RxAntennas)),
            ]
        );
    }

    /// <summary>The antennas and frequencies, which the instrument's own panel can change. Null for powers.</summary>
    public static string? BandOf(ReceivedReading reading) => Sources(reading).Any() ? $"{Of(reading)}" : null;

    public static Complex[] ValuesOf(ReceivedReading reading) => [.. Sources(reading).SelectMany(SubcarriersLast)];

    public static InputException NeedsResponses() =>
        new(
            "--traces saves complex responses, but the sounder gives only power readings. "
                + "Set Sounder:Measures to Response, or leave --traces out."
        );

    public bool Matches(TraceLayout other) =>
        Receivers.SequenceEqual(other.Receivers)
        && Blocks.Count == other.Blocks.Count
        && Blocks
            .Zip(other.Blocks, (own, its) => own.Suffix == its.Suffix && own.Shape == its.Shape && own.HasAxesOf(its))
            .All(isSame => isSame);

    public override string ToString() =>
        string.Join(" and ", Blocks)
        + (Receivers.Count > 0 ? $" ({string.Join(", ", Receivers.Select(receiver => receiver.Name))})" : "");

    private static IEnumerable<ReceivedPart> Sources(ReceivedReading reading) =>
        reading.Whole.Response is not null
            ? [reading.Whole]
            : reading.Receivers.Where(part => part.Response is not null);

    private static IEnumerable<Complex> SubcarriersLast(ReceivedPart part)
    {
        var shape = part.Shape;
        var pairs = shape.RxAntennas * shape.TxAntennas;
        return Enumerable
            .Range(0, shape.Length)
            .Select(i => part.Response![i % shape.Subcarriers * pairs + i / shape.Subcarriers]);
    }

    /// <summary>The place from 1 stands for a name that MATLAB would not take.</summary>
    private static string Suffix(string name, int place) =>
        name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_') ? $"_{name}" : $"{place + 1}";
}
