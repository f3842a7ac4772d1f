using System.Numerics;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// The exact optimum of a scalar channel, for any state table. Once the phase of the sum is fixed, each element chooses
/// on its own, so turning that phase through a circle visits every pattern that can be best.
/// </summary>
public static class ScalarOptimum
{
    /// <summary>More moves than this are sorted in slices of the circle, between which a deadline can come.</summary>
    public const int MovesPerSlice = 1 << 16;

    /// <summary>Where the pace throws, <paramref name="states"/> is untouched.</summary>
    public static void Solve(Channel channel, StateTable table, Span<byte> states, Pace? pace = null)
    {
        pace ??= new();
        var paths = channel.ToCascade();
        var hull = ConvexHull(table);
        var corners = hull.Length;
        var edgeNormals = hull.Select((state, i) => (table[hull[(i + 1) % corners]] - table[state]).Phase - Math.PI / 2)
            .ToArray();

        var events = SortedEvents(channel, paths, edgeNormals, pace);

        // A whole turn leaves each element where the turn begins.
        var start = new byte[states.Length];
        Replay(events, hull, start, pace);
        var held = start.ToArray();
        var sum = channel.Response(held, table)[0];
        var peak = sum.Power();
        var eventsToPeak = 0;
        for (var e = 0; e < events.Length; e++)
        {
            var (m, corner) = Math.DivRem(events[e], corners);
            var next = hull[(corner + 1) % corners];
            sum += paths[m] * (table[next] - table[held[m]]);
            held[m] = next;
            if (sum.Power() > peak * (1 + 1e-13))
            {
                peak = sum.Power();
                eventsToPeak = e + 1;
            }

            pace.Spend(Pace.CallWork);
        }

        Replay(events.AsSpan(0, eventsToPeak), hull, start, pace);
        start.CopyTo(states);
    }

    /// <summary>
    /// Event m * corners + i moves element m from corner i to the next one. They come in order of angle.
    /// </summary>
    private static int[] SortedEvents(Channel channel, ReadOnlySpan<Complex> paths, double[] edgeNormals, Pace pace)
    {
        var corners = edgeNormals.Length;
        var count = paths.Length * corners;
        Workspace.Require(channel, count * 3L / 4);
        var phases = new double[paths.Length];
        var slices = (count + MovesPerSlice - 1) / MovesPerSlice;
        var ends = new int[slices + 1];
        for (var m = 0; m < paths.Length; m++)
        {
            phases[m] = paths[m].Phase;
            for (var i = 0; i < corners && slices > 1; i++)
            {
                ends[SliceOf(Angle(m, i)) + 1]++;
            }

            pace.Spend(Pace.CallWork * corners);
        }

        for (var slice = 1; slice < slices; slice++)
        {
            ends[slice] += ends[slice - 1];
        }

        // Each slice's entry holds its start, and has moved to its end once it is filled.
        var angles = new double[count];
        var events = new int[count];
        for (var m = 0; m < paths.Length; m++)
        {
            for (var i = 0; i < corners; i++)
            {
                var angle = Angle(m, i);
                var slice = SliceOf(angle);
                angles[ends[slice]] = angle;
                events[ends[slice]] = m * corners + i;
                ends[slice]++;
            }

            pace.Spend(Pace.CallWork * corners);
        }

        for (var slice = 0; slice < slices; slice++)
        {
            var first = slice == 0 ? 0 : ends[slice - 1];
            Array.Sort(angles, events, first, ends[slice] - first);
            pace.Spend(4L * Pace.CallWork * (ends[slice] - first));
        }

        return events;

        double Angle(int element, int corner) => (phases[element] + edgeNormals[corner] + 2 * Math.Tau) % Math.Tau;

        int SliceOf(double angle) => Math.Min(slices - 1, (int)(angle / Math.Tau * slices));
    }

    private static void Replay(ReadOnlySpan<int> events, byte[] hull, Span<byte> states, Pace pace)
    {
        foreach (var move in events)
        {
            var (m, corner) = Math.DivRem(move, hull.Length);
            states[m] = hull[(corner + 1) % hull.Length];
            pace.Spend(Pace.CallWork / 2);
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
                while (chain.Count >= 2 && Turn(table[chain[^2]], table[chain[^1]], table[state]) <= 1e-14)
                {
                    chain.RemoveAt(chain.Count - 1);
                }

                chain.Add(state);
            }

            return chain.SkipLast(1);
        }

        static double Turn(Complex a, Complex b, Complex c) => (Complex.Conjugate(b - a) * (c - a)).Imaginary;
    }
}
