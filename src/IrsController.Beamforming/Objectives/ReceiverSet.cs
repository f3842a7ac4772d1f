using System.Globalization;
using System.Numerics;

namespace IrsController.Beamforming.Objectives;

public sealed record Receiver(string Name, int RxAntennas = 1, double Weight = 1);

/// <summary>Parts the receive antennas of a channel, in order, into receivers.</summary>
public sealed class ReceiverSet
{
    public const int MaxReceivers = 16;
    public const double MaxWeight = 1e6;

    private readonly string source;

    /// <param name="source">The flag or key that the user would change, for messages.</param>
    public ReceiverSet(IEnumerable<Receiver> receivers, string source = "Sounder:Receivers")
    {
        this.source = source;
        All = [.. receivers];
        Limits.Check($"The number of receivers in {source}", All.Count, MaxReceivers);
        foreach (var receiver in All)
        {
            Limits.Check($"The number of antennas of a receiver in {source}", receiver.RxAntennas, Limits.MaxAntennas);
        }

        CheckWeights([.. All.Select(receiver => receiver.Weight)], source);
    }

    public IReadOnlyList<Receiver> All { get; }

    public int Count => All.Count;

    /// <summary>Receivers named rx1, rx2 and so on. Null where neither list is given.</summary>
    public static ReceiverSet? FromSplit(
        IReadOnlyList<int>? split,
        IReadOnlyList<double>? weights,
        string splitKey = "Sounder:Split",
        string weightsKey = "Sounder:Weights"
    )
    {
        if (split is null or [])
        {
            return weights is null or []
                ? null
                : throw new InputException(
                    $"{weightsKey} is given without {splitKey}. Say how many antennas each receiver has, such as 1,1."
                );
        }

        weights = weights is null or [] ? [.. split.Select(_ => 1.0)] : weights;
        if (weights.Count != split.Count)
        {
            throw new InputException(
                $"{weightsKey} has {weights.Count} weight(s), but {splitKey} has {split.Count} receiver(s). "
                    + "Give one weight for each receiver."
            );
        }

        CheckWeights(weights, weightsKey);
        return new(split.Select((antennas, i) => new Receiver($"rx{i + 1}", antennas, weights[i])), splitKey);
    }

    /// <summary>The same from lists as users type them, such as "1,1,2" and "1,1,-1".</summary>
    public static ReceiverSet? Parse(
        string? split,
        string? weights,
        string splitKey = "--receivers",
        string weightsKey = "--weights"
    ) =>
        FromSplit(
            ParseList<int>(split, NumberStyles.Integer, splitKey, "whole numbers of antennas, such as 1,1,2"),
            ParseList<double>(weights, NumberStyles.Float, weightsKey, "numbers, such as 1,1,-1"),
            splitKey,
            weightsKey
        );

    public static void CheckWeights(IReadOnlyList<double> weights, string key)
    {
        if (weights.Any(weight => !(Math.Abs(weight) <= MaxWeight)))
        {
            throw new InputException(
                $"A weight in {key} is not a number from {-MaxWeight:F0} to {MaxWeight:F0}. "
                    + "Only the weights' ratios and signs matter, so scale them down."
            );
        }

        if (weights.All(weight => weight == 0))
        {
            throw new InputException($"Every weight in {key} is 0, so no pattern is better. Give one a weight.");
        }
    }

    /// <summary>Refuses a channel whose receive antennas are not those of the receivers.</summary>
    public void CheckFits(LinkShape shape)
    {
        var antennas = All.Sum(receiver => receiver.RxAntennas);
        if (antennas != shape.RxAntennas)
        {
            throw new InputException(
                $"{source} parts {antennas} receive antenna(s) as {string.Join(',', All.Select(r => r.RxAntennas))}, "
                    + $"but the channel has {shape.RxAntennas}. Make the parts add up to {shape.RxAntennas}."
            );
        }
    }

    /// <summary>The same reading, with each receiver's share in <see cref="Reading.Receivers"/>.</summary>
    public Reading Part(Reading whole)
    {
        if (whole.Response is not { } response)
        {
            throw new InputException(
                $"{source} divides antennas, but the sounder gives one power reading. "
                    + "Measure responses, or give each receiver a sounder in Sounder:Receivers."
            );
        }

        CheckFits(whole.Shape);
        return whole with { Receivers = [.. All.Select(PartOf)] };

        ReceiverReading PartOf(Receiver receiver, int index)
        {
            var part = Reading.OfResponse(
                Rows(response, whole.Shape.RxAntennas, whole.Shape.TxAntennas, index),
                whole.Shape with
                {
                    RxAntennas = receiver.RxAntennas,
                }
            );
            return new(receiver.Name, receiver.Weight, part with { FrequencyHz = whole.FrequencyHz });
        }
    }

    /// <summary>Each receiver's own channel, in their order.</summary>
    public Channel[] Part(Channel channel) => [.. All.Select((_, index) => Part(channel, index))];

    public Channel Part(Channel channel, int index)
    {
        CheckFits(channel.Shape);
        if (Count == 1)
        {
            return channel;
        }

        var (rx, tx, _) = channel.Shape;
        var shape = channel.Shape with { RxAntennas = All[index].RxAntennas };
        var direct = Rows(channel.Direct, rx, tx, index);
        return channel.HasHops
            ? Channel.FromHops(
                channel.Elements,
                shape,
                direct,
                channel.Incident.ToArray(),
                Rows(channel.Reflected, rx, 1, index)
            )
            : Channel.FromCascade(channel.Elements, shape, direct, Rows(channel.Cascaded, rx, tx, index));
    }

    /// <summary>One receiver's rows out of a run of matrices, each of rx rows of this width.</summary>
    private Complex[] Rows(ReadOnlySpan<Complex> matrices, int rx, int width, int receiver)
    {
        var skipped = All.Take(receiver).Sum(earlier => earlier.RxAntennas) * width;
        var taken = All[receiver].RxAntennas * width;
        var count = matrices.Length / (rx * width);
        var rows = new Complex[count * taken];
        for (var i = 0; i < count; i++)
        {
            matrices.Slice(i * rx * width + skipped, taken).CopyTo(rows.AsSpan(i * taken));
        }

        return rows;
    }

    private static T[]? ParseList<T>(string? text, NumberStyles style, string key, string expected)
        where T : INumber<T>
    {
        if (text is null)
        {
            return null;
        }

        // A list that is pasted from MATLAB, Python or a paper has brackets, blanks, or a typographic minus.
        var list = text.Trim().Trim('[', ']', '(', ')').Replace('\u2212', '-');
        var items = list.Split(list.Contains(';') ? ';' : ',', StringSplitOptions.TrimEntries);
        return
        [
            .. items
                .SelectMany(item => item.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty(""))
                .Select(item =>
                    T.TryParse(item, style, CultureInfo.InvariantCulture, out var value)
                        ? value
                        : throw new InputException($"{key} is not a list of {expected}. Separate them with commas.")
                ),
        ];
    }
}
