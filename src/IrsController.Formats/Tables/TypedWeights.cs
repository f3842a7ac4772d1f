using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Formats.Tables;

/// <summary>The receivers' weights, as --weights gives them.</summary>
public static class TypedWeights
{
    /// <param name="typed">Such as "1,-1" or "eve=-1". Null keeps the weights.</param>
    public static Measurements WithWeights(this Measurements log, string? typed)
    {
        if (typed is null)
        {
            return log;
        }

        var names = string.Join(
            ", ",
            log.Receivers.Select(receiver => UserText.Quote(receiver.Name ?? "the only one"))
        );
        var items = typed.Trim('[', ']', ' ').Split(typed.Contains(';') ? ';' : ',', StringSplitOptions.TrimEntries);
        var receivers = log.Receivers.ToArray();
        foreach (var (place, item) in items.Index())
        {
            var parts = item.Split('=', 2, StringSplitOptions.TrimEntries);
            var index =
                parts.Length == 2
                    ? Array.FindIndex(receivers, receiver =>
                        parts[0].Equals(receiver.Name, StringComparison.OrdinalIgnoreCase)
                    )
                : items.Length == receivers.Length ? place
                : -1;
            if (index < 0 || !Numbers.TryParse(parts[^1], out var weight))
            {
                throw Invalid();
            }

            receivers[index] = receivers[index] with { Weight = weight };
        }

        ReceiverSet.CheckWeights([.. receivers.Select(receiver => receiver.Weight)], "--weights");
        return log with { Receivers = receivers };

        InputException Invalid() =>
            new(
                $"--weights is {UserText.Quote(typed)}. Give a number for each receiver ({names}) in order, "
                    + "or NAME=NUMBER."
            );
    }
}
