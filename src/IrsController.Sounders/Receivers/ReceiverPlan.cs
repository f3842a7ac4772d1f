using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Formats.Text;

namespace IrsController.Sounders.Receivers;

/// <summary>What Sounder:Receivers, Split and Weights describe.</summary>
public static partial class ReceiverPlan
{
    /// <summary>The receivers, in the order of the readings. Null for one sounder that is not split.</summary>
    public static ReceiverSet? ReceiverSet(this SounderSettings settings) =>
        settings.IsNone() ? null
        : settings.Receivers.Count == 0 ? Beamforming.Objectives.ReceiverSet.FromSplit(settings.Split, settings.Weights)
        : new(
            settings.Receivers.Select(entry => new Receiver(entry.Key, entry.Value.RxAntennas ?? 1, entry.Value.Weight))
        );

    /// <summary>The settings of each sounder that is opened, as if it were the only one.</summary>
    public static IReadOnlyList<SounderSettings> Sources(this SounderSettings settings) =>
        settings.Receivers.Count == 0 || settings.IsNone()
            ? [settings]
            :
            [
                .. settings.Receivers.Select(entry => new SounderSettings(entry.Value)
                {
                    ReceiverName = entry.Key,
                    Measures = entry.Value.Measures
                        ?? settings.Measures
                        ?? entry.Value.Traits().Can(entry.Value).FirstOrDefault(can => can != Measures.Channel),
                }),
            ];

    public static void Check(SounderSettings settings)
    {
        if (settings.ReceiverSet() is null)
        {
            return;
        }

        if (settings.Receivers.Count > 0)
        {
            CheckReceivers(settings);
        }
        else
        {
            CheckSplit(settings);
        }
    }

    private static void CheckReceivers(SounderSettings settings)
    {
        if (settings.Split.Count > 0 || settings.Weights.Count > 0)
        {
            throw new InputException(
                "Sounder:Split and Sounder:Weights part one sounder, but Sounder:Receivers names several. "
                    + "Remove them, and give each receiver its Weight."
            );
        }

        var users = new Dictionary<string, string>();
        foreach (var (name, source) in settings.Receivers.Keys.Zip(settings.Sources()))
        {
            var section = source.Section();
            if (!ReceiverName().IsMatch(name))
            {
                throw new InputException(
                    $"Sounder:Receivers has the name {UserText.Quote(name)}. Names head columns in files, so use up "
                        + "to 40 letters, digits, spaces, '.', '_' and '-', beginning with a letter or digit."
                );
            }

            if (source.IsNone())
            {
                throw new InputException(
                    $"{section}:Driver is None, but every receiver must measure. Remove this receiver, or set "
                        + "Sounder:Driver to None to do without all of them."
                );
            }

            if (source.Measures == Measures.Channel)
            {
                throw new InputException(
                    $"{section} would deliver channel estimates (driver {source.Driver}), but receivers are read under "
                        + "each pattern. Use Response or Power, or part one sounder's estimates with Sounder:Split."
                );
            }

            if (
                source.Traits() is { TakesTurns: false } traits
                && traits.Device(source) is { } device
                && !users.TryAdd(device, name)
            )
            {
                throw new InputException(
                    $"{section} and Sounder:Receivers:{users[device]} both read {UserText.Quote(device)}, which "
                        + "serves only one. Give each its own Address or Path."
                );
            }

            if (source.Traits().IsSimulated && (source.Address ?? source.Path ?? source.Command) is { } unused)
            {
                throw new InputException(
                    $"{section} names {UserText.Quote(unused)}, but its driver is Simulated, the default. "
                        + $"Set {section}:Driver."
                );
            }

            if (source.Traits().IsSimulated && !settings.Traits().IsSimulated)
            {
                throw new InputException(
                    $"Sounder:Driver is {settings.Driver}, but receivers do not inherit it, so {name} would be "
                        + $"simulated. Set {section}:Driver, and remove Sounder:Driver."
                );
            }
        }
    }

    private static void CheckSplit(SounderSettings settings)
    {
        Limits.Check("The number of antennas in Sounder:Split", settings.Split.Sum(), Limits.MaxAntennas);
        if (settings.Measured() == Measures.Power)
        {
            throw new InputException(
                "Sounder:Split parts receive antennas, but this sounder gives one power reading for all of them. "
                    + "Measure the Response, or name a sounder for each receiver in Sounder:Receivers."
            );
        }

        if (settings.RxAntennas is { } antennas && antennas != settings.Split.Sum())
        {
            throw new InputException(
                $"Sounder:Split adds up to {settings.Split.Sum()} antennas, but Sounder:RxAntennas is {antennas}. "
                    + "Change one of them."
            );
        }
    }

    [GeneratedRegex(@"^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._-]{0,39}\z")]
    private static partial Regex ReceiverName();
}
