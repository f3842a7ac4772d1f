using System.Numerics;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// The exact optimum of a scalar channel, for any state table. Once the phase of the sum is fixed, each element chooses on its own,
/// so turning that phase through a circle visits every pattern that can be best.
/// </summary>
internal static class ScalarOptimum
{
    public static void Solve(Channel channel, StateTable table, Span<byte> states)
    {
        var paths = channel.ToCascade();
        var hull = ConvexHull(table);
        var corners = hull.Length;
        var edgeNormals = hull.Select((state, i) => (table[hull[(i + 1) % corners]] - table[state]).Phase - Math.PI / 2)
            .ToArray();

        // Event m * corners + i moves element m from corner i to the next one.
        var angles = new double[paths.Length * corners];
        var events = new int[angles.Length];
        for (var m = 0; m < paths.Length; m++)
        {
            var phase = paths[m].Phase;
            for (var i = 0; i < corners; i++)
            {
                angles[m * corners + i] = (phase + edgeNormals[i] + 2 * Math.Tau) % Math.Tau;
                events[m * corners + i] = m * corners + i;
            }
        }

        Array.Sort(angles, events);

        // A whole turn leaves each element where the turn begins.
        Replay(events, hull, states);
        var held = states.ToArray();
        var sum = channel.Response(held, table)[0];
        var (peak, eventsToPeak) = (sum.Power(), 0);
        for (var e = 0; e < events.Length; e++)
        {
            var (m, corner) = Math.DivRem(events[e], corners);
            var next = hull[(corner + 1) % corners];
            sum += paths[m] * (table[next] - table[held[m]]);
            held[m] = next;
            if (sum.Power() > peak * (1 + 1e-13))
            {
                (peak, eventsToPeak) = (sum.Power(), e + 1);
            }
        }

        Replay(events.AsSpan(0, eventsToPeak), hull, states);
    }

    private static void Replay(ReadOnlySpan<int> events, byte[] hull, Span<byte> states)
    {
        foreach (var move in events)
        {
            var (m, corner) = Math.DivRem(move, hull.Length);
            states[m] = hull[(corner + 1) % hull.Length];
        }
    }

    /// <summary>The states on the hull, anticlockwise, by Andrew's monotone chain.</summary>
    private static byte[] ConvexHull(StateTable table)
    {
        var sorted = Enumerable
            .Range(0, table.Count)
            .Select(state => (byte)state)
            .DistinctBy(state => table[state])
            .OrderBy(state => table[state].Real)
            .ThenBy(state => table[state].Imaginary)
            .ToList();
        return sorted.Count == 1 ? [.. sorted] : [.. Chain(sorted), .. Chain(Enumerable.Reverse(sorted))];

        IEnumerable<byte> Chain(IEnumerable<byte> states)
        {
            var chain = new List<byte>();
            foreach (var state in states)
            {
                while (
                    chain.Count >= 2
                    && (
                        Complex.Conjugate(table[chain[^1]] - table[chain[^2]]) * (table[state] - table[chain[^2]])
                    ).Imaginary <= 1e-14
                )
                {
                    chain.RemoveAt(chain.Count - 1);
                }

                chain.Add(state);
            }

            return chain.SkipLast(1);
        }
    }
}
