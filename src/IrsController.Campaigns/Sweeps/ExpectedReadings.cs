using IrsController.Beamforming.Objectives;
using IrsController.Control.Status;
using IrsController.Sounders;
using IrsController.Sounders.Receivers;

namespace IrsController.Campaigns.Sweeps;

/// <summary>What the daemon's readings will be, before one is taken.</summary>
/// <param name="Receivers">Empty for one link.</param>
internal sealed record ExpectedReadings(string LevelColumn, IReadOnlyList<Receiver> Receivers, bool HaveResponses)
{
    /// <summary>A simulation that gives estimates also measures: one power, however the estimates are parted.</summary>
    public static ExpectedReadings Of(DaemonStatus status)
    {
        var measures = status.Sounder.Measures;
        return new(
            measures == Measures.Response ? SweepColumns.Gain : SweepColumns.Power,
            measures == Measures.Channel ? [] : status.Settings.Sounder.ReceiverSet()?.All ?? [],
            measures == Measures.Response || status.Sounder.Receivers.Any(each => each.Measures == Measures.Response)
        );
    }
}
