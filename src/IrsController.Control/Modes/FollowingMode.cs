using IrsController.Control.Status;
using IrsController.IO;
using IrsController.Learning.Following;
using IrsController.Learning.Training;

namespace IrsController.Control.Modes;

/// <summary>
/// Keeps the trained beam on a moving receiver by small probes, and calls for a training once it is lost.
/// </summary>
internal sealed class FollowingMode : IMode
{
    /// <summary>After so many probes in a row, the aim becomes the intent, which a hold or a stop then keeps.</summary>
    private const int ProbesPerAim = 16;

    private readonly LoopContext loop;
    private readonly TrainingResult trained;
    private readonly Follower follower;
    private readonly LossWatch watch;
    private bool hasAimed;

    private FollowingMode(LoopContext loop, TrainingResult trained, Follower follower)
    {
        this.loop = loop;
        this.trained = trained;
        this.follower = follower;
        watch = new(loop.Settings.Training);
    }

    /// <summary>Where there is no beam to steer, as with a null, following is watching without a pause.</summary>
    public static IMode Enter(LoopContext loop)
    {
        var trained = loop.Trainings.Trained!;
        double[] weights = [.. loop.Equipment.Devices.Receivers?.All.Select(receiver => receiver.Weight) ?? [1]];
        if (Follower.For(loop.Keeper.Model, trained, loop.Goal, weights, loop.Settings.Training.Seed) is { } follower)
        {
            return new FollowingMode(loop, trained, follower);
        }

        if (loop.Trainings.Status.Ended == 1)
        {
            loop.Log.Information(
                "Training:Follow has no effect here, since a signal is being cancelled or no channel was learnt. "
                    + "The link is only watched."
            );
        }

        return new WatchingMode(loop);
    }

    public void Step()
    {
        var settings = loop.Settings.Training;
        using var probes = new ProbeScope(loop, ReadingPurpose.Follow);
        if (!hasAimed)
        {
            Aim();
        }

        // Where readings are spaced, the link has the aim in between.
        for (
            var left = settings.FollowIntervalMs > TrainingSettings.ShortestIntervalMs ? 1 : ProbesPerAim;
            left > 0;
            left--
        )
        {
            if (!loop.WaitForNextReading())
            {
                return;
            }

            var probe = follower.NextProbe();
            var reading = probes.Measure(probe);
            follower.Observe(probe, reading);
            if (trained.WorseDb(loop.Goal, reading) is var worseDb && watch.IsLost(worseDb))
            {
                loop.Trainings.Request($"the beam is lost: the link is {worseDb:F1} dB below what training measured");
                break;
            }
        }

        // Probes that found no signal say nothing of where it went.
        if (!watch.IsDown)
        {
            Aim();
        }
    }

    public void Exit() => loop.Trainings.Revise(hasAimed ? follower.Revised(loop.Keeper.Intended!) : trained);

    private void Aim()
    {
        loop.WaitForSurface();
        try
        {
            loop.Keeper.Keep(follower.Aim(), held: false, loop.Cancellation);
            hasAimed = true;
        }
        catch (DeviceException)
        {
            // It is already reported, and the next aim will be newer.
        }
    }
}
