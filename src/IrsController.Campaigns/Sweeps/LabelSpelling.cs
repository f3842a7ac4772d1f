using System.IO.Hashing;
using System.Text;

namespace IrsController.Campaigns.Sweeps;

/// <summary>Tells whether a cell 1.1 may be a spreadsheet's spelling of the label 1.10, or may be another label.</summary>
internal sealed class LabelSpelling
{
    private readonly bool hasLookalikes;

    public LabelSpelling(SweepPlan plan)
    {
        if (plan.LabelNames.Count == 0)
        {
            return;
        }

        var hash = new XxHash64();
        var spellings = new Dictionary<(int, string), string>();
        foreach (var (column, label) in plan.Steps.SelectMany(step => step.Labels.Index()))
        {
            hash.Append(Encoding.UTF8.GetBytes($"{label}\n"));
            var key = (column, Csv.Value(label));
            hasLookalikes |= !spellings.TryAdd(key, label) && spellings[key] != label;
        }

        Hash = Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    public string? Hash { get; }

    public bool MayBeRespeltIn(IEnumerable<SweepRun> runs) =>
        !hasLookalikes && runs.All(run => (run.LabelsHash ?? Hash) == Hash);
}
