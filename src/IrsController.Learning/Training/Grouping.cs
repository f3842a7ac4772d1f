using IrsController.Beamforming;

namespace IrsController.Learning.Training;

internal static class Grouping
{
    /// <summary>
    /// Merges neighbouring controls into exactly this many groups, by halving the largest group across its longer side.
    /// </summary>
    public static ControlMap Coarsen(SurfaceModel surface, int groups)
    {
        var map = surface.Map;
        var leaders = Enumerable
            .Range(0, map.Elements)
            .Where(m => map.ControlOf(m) is not null)
            .DistinctBy(map.ControlOf)
            .ToArray();
        var largestFirst = new PriorityQueue<int[], int>([(leaders, 0)]);
        while (largestFirst.Count < groups)
        {
            var group = largestFirst.Dequeue();
            var ordered = (
                Extent(group, Column) > Extent(group, Row) ? group.OrderBy(Column).ThenBy(Row) : group.Order()
            ).ToArray();
            foreach (var half in ordered.Chunk((ordered.Length + 1) / 2))
            {
                largestFirst.Enqueue(half, -half.Length);
            }
        }

        var groupOfControl = largestFirst
            .UnorderedItems.SelectMany(
                (item, index) => item.Element.Select(leader => (map.ControlOf(leader)!.Value, index))
            )
            .ToDictionary();
        return map.Merge(control => groupOfControl[control]);

        int Row(int element) => element / surface.Columns;

        int Column(int element) => element % surface.Columns;

        static int Extent(int[] elements, Func<int, int> axis) => elements.Max(axis) - elements.Min(axis);
    }
}
