using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Learning.Training;

/// <summary>
/// Raises one link: the methods learn in turn, and the last one's proposal is measured against its rivals.
/// </summary>
public static class LinkTraining
{
    private const int MostSuspectsNamed = 12;

    private static readonly ITrainingMethod[] Methods = [new AdaptiveTraining(), new HadamardTraining()];

    public static TrainingResult Run(TrainingJob job, ITrainingBench bench)
    {
        var run = new TrainingRun(job, bench);
        var lesson = Methods.Aggregate((Lesson?)null, (before, method) => method.Learn(run, before) ?? before)!;
        var contest = new Contest(run, lesson);
        var winner = contest.Run();
        bench.Plan(run.Readings);

        var map = job.Surface.Map;

        var suspects = ElementsOf(lesson.SuspectControls, map);
        var proposalWon = winner == contest.Proposal;

        return new TrainingResult(
            winner.States,
            winner.Name,
            proposalWon ? lesson.Algorithm : null,
            run.Readings,
            map.Controls,
            lesson.PredictedDb,
            contest.Proposal.LevelDb,
            contest.Earlier.LevelDb,
            winner.LevelDb,
            winner.SpectralEfficiency,
            lesson.HeldOutErrorDb,
            KeptEarlier: winner == contest.Earlier && !proposalWon,
            [.. contest.Notes(winner), .. lesson.Notes, .. SuspectNotes(suspects)]
        )
        {
            Channel = PerElement(lesson.Channel, map),

            // A model that a rival has just beaten is in no position to say.
            ExpectedShortfallDb = proposalWon ? lesson.ShortfallDb : null,
            SuspectElements = suspects,
        };
    }

    /// <summary>
    /// A group's path is shared evenly between its members. A dead element's is part of the direct path.
    /// </summary>
    public static Channel PerElement(Channel channel, ControlMap map)
    {
        if (map.Controls == map.Elements)
        {
            return channel;
        }

        var members = Enumerable
            .Range(0, map.Elements)
            .Select(map.ControlOf)
            .OfType<int>()
            .CountBy(c => c)
            .ToDictionary();
        var length = channel.Shape.Length;
        var paths = new Complex[map.Elements * length];
        for (var m = 0; m < map.Elements; m++)
        {
            if (map.ControlOf(m) is { } control)
            {
                channel.AddPath(control, 1.0 / members[control], paths.AsSpan(m * length, length));
            }
        }

        return Channel.FromCascade(map.Elements, channel.Shape, channel.Direct.ToArray(), paths);
    }

    /// <summary>A group whose members cancel looks dead too, so only elements that switch alone are judged.</summary>
    private static int[]? ElementsOf(IReadOnlyList<int>? controls, ControlMap map)
    {
        int[] live = [.. Enumerable.Range(0, map.Elements).Where(m => map.ControlOf(m) is not null)];
        return controls is null || live.Length > map.Controls ? null : [.. controls.Select(control => live[control])];
    }

    private static IEnumerable<string> SuspectNotes(int[]? suspects)
    {
        if (suspects is [_, ..])
        {
            var more = suspects.Length > MostSuspectsNamed ? $" and {suspects.Length - MostSuspectsNamed} more" : "";
            yield return "Switching these elements changed nothing, so they may be dead: "
                + $"{string.Join(", ", suspects.Take(MostSuspectsNamed))}{more} (numbered from 0).";
        }
    }
}
