using System.Numerics;

namespace IrsController.Beamforming;

/// <summary>
/// Which elements switch as one control, and which are stuck. Solvers and training see controls only.
/// </summary>
public sealed class ControlMap
{
    private const int Stuck = -1;
    private readonly int[] controlOfElement;
    private readonly byte[] stuckStates;

    /// <param name="groupOf">Elements with the same number switch together.</param>
    /// <param name="stuck">The state of each dead element.</param>
    public ControlMap(int elements, Func<int, int> groupOf, IReadOnlyDictionary<int, byte> stuck)
    {
        controlOfElement = new int[elements];
        stuckStates = new byte[elements];
        var controlOfGroup = new Dictionary<int, int>();
        for (var m = 0; m < elements; m++)
        {
            if (stuck.TryGetValue(m, out stuckStates[m]))
            {
                controlOfElement[m] = Stuck;
                continue;
            }

            controlOfGroup.TryAdd(groupOf(m), controlOfGroup.Count);
            controlOfElement[m] = controlOfGroup[groupOf(m)];
        }

        Controls = controlOfGroup.Count;
    }

    public int Elements => controlOfElement.Length;

    public int Controls { get; }

    public static ControlMap OnePerElement(int elements) => new(elements, m => m, new Dictionary<int, byte>());

    /// <summary>The control that moves an element, or null if it is stuck.</summary>
    public int? ControlOf(int element) => controlOfElement[element] == Stuck ? null : controlOfElement[element];

    /// <summary>A coarser map, in which controls with the same number switch together.</summary>
    public ControlMap Merge(Func<int, int> groupOfControl) =>
        new(
            Elements,
            m => groupOfControl(controlOfElement[m]),
            Enumerable.Range(0, Elements).Where(m => ControlOf(m) is null).ToDictionary(m => m, m => stuckStates[m])
        );

    /// <summary>
    /// The channel as the controls see it: a group's paths add up, and stuck elements join the direct path.
    /// </summary>
    public Channel Reduce(Channel channel, StateTable table)
    {
        if (Controls == Elements)
        {
            return channel;
        }

        var length = channel.Shape.Length;
        var direct = channel.Direct.ToArray();
        var cascaded = new Complex[Controls * length];
        for (var m = 0; m < Elements; m++)
        {
            if (ControlOf(m) is { } control)
            {
                channel.AddPath(m, Complex.One, cascaded.AsSpan(control * length, length));
            }
            else
            {
                channel.AddPath(m, table[stuckStates[m]], direct);
            }
        }

        return Channel.FromCascade(Controls, channel.Shape, direct, cascaded);
    }

    /// <summary>
    /// The reverse of <see cref="Reduce"/>, as far as there is one: a group's members share its path evenly.
    /// </summary>
    public Channel PerElement(Channel channel)
    {
        if (Controls == Elements)
        {
            return channel;
        }

        var members = controlOfElement.CountBy(control => control).ToDictionary();
        var length = channel.Shape.Length;
        var paths = new Complex[Elements * length];
        for (var m = 0; m < Elements; m++)
        {
            if (ControlOf(m) is { } control)
            {
                channel.AddPath(control, 1.0 / members[control], paths.AsSpan(m * length, length));
            }
        }

        return Channel.FromCascade(Elements, channel.Shape, channel.Direct.ToArray(), paths);
    }

    /// <summary>The state of every element, dead ones in the state that they are stuck in.</summary>
    public byte[] Expand(ReadOnlySpan<byte> controlStates)
    {
        var states = new byte[Elements];
        for (var m = 0; m < Elements; m++)
        {
            states[m] = ControlOf(m) is { } control ? controlStates[control] : stuckStates[m];
        }

        return states;
    }

    /// <summary>A pattern as the surface would really hold it.</summary>
    public byte[] WithStuckStates(byte[] states) =>
        [.. states.Select((state, m) => ControlOf(m) is null ? stuckStates[m] : state)];

    /// <summary>The state of every control, taken from its first element.</summary>
    public byte[] Collapse(ReadOnlySpan<byte> states)
    {
        var controlStates = new byte[Controls];
        for (var m = Elements - 1; m >= 0; m--)
        {
            if (ControlOf(m) is { } control)
            {
                controlStates[control] = states[m];
            }
        }

        return controlStates;
    }
}
