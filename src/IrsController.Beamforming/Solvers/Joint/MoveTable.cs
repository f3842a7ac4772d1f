using System.Numerics;

namespace IrsController.Beamforming.Solvers.Joint;

/// <summary>
/// The states that an element tries from each state: all others, or in a fine table those 1, 2, 4 and so on places
/// away in phase, which reach any state in a few moves.
/// </summary>
internal sealed class MoveTable
{
    private const int MostStatesTriedWhole = 8;

    private readonly byte[] targets;
    private readonly Complex[] steps;

    public MoveTable(StateTable table)
    {
        var count = table.Count;
        var byPhase = Enumerable.Range(0, count).OrderBy(state => table[state].Phase).ToArray();
        var offsets = Enumerable
            .Range(1, count - 1)
            .Where(offset => count <= MostStatesTriedWhole || int.IsPow2(offset) || int.IsPow2(count - offset))
            .ToArray();
        Count = offsets.Length;
        targets = new byte[count * Count];
        steps = new Complex[count * Count];
        for (var place = 0; place < count; place++)
        {
            var held = byPhase[place];
            for (var i = 0; i < Count; i++)
            {
                var target = byPhase[(place + offsets[i]) % count];
                targets[held * Count + i] = (byte)target;
                steps[held * Count + i] = table[target] - table[held];
            }
        }
    }

    /// <summary>Moves from each state.</summary>
    public int Count { get; }

    public byte Target(byte held, int move) => targets[held * Count + move];

    /// <summary>What each move adds to the element's reflection.</summary>
    public ReadOnlySpan<Complex> Steps(byte held) => steps.AsSpan(held * Count, Count);
}
