using IrsController.IO;
using IrsController.IO.Links;

namespace IrsController.Surfaces;

/// <summary>
/// One connection to one board. After a <see cref="DeviceException"/> it is disposed, and a new one is made.
/// </summary>
public interface IBoard : IDisposable
{
    string Identity { get; }

    BoardShape Shape { get; }

    /// <summary>Its script has said that no board took the last pattern.</summary>
    bool Pretends => false;

    /// <summary>Returns once the board has confirmed the states, which are in its own order.</summary>
    void Apply(byte[] states, CancellationToken cancellation);

    /// <summary>
    /// Throws unless the board is there and has held these states since they were applied. A write-only board cannot
    /// tell.
    /// </summary>
    void Verify(byte[] states, CancellationToken cancellation);

    /// <summary>The states that the board says it holds, or null if it cannot tell.</summary>
    byte[]? ReadBack(CancellationToken cancellation) => null;
}

public sealed record BoardShape(
    int Elements,
    int PhaseBits,
    int Columns,
    double? ColumnPitchMm = null,
    double? RowPitchMm = null
)
{
    public int Rows => (Elements + Columns - 1) / Columns;
}

/// <summary>A board as its settings describe it, before any device is touched.</summary>
/// <param name="Shape">Null if only the board can tell.</param>
/// <param name="Claims">The ports and pins that no other board may use.</param>
public sealed record BoardPlan(
    BoardShape? Shape,
    Func<CancellationToken, IBoard> Connect,
    params IReadOnlyList<string> Claims
)
{
    public Confirmation ConfirmedBy { get; init; }

    public HostNeeds Needs { get; init; } = HostNeeds.None;

    /// <summary>Connecting can reset the board to state 0, so zeros read back may not be what it held.</summary>
    public bool MayResetOnOpening { get; init; }

    /// <summary>The least that one update takes, its confirmation included. Zero where that cannot be known.</summary>
    public Func<BoardShape, TimeSpan> WireTime { get; init; } = _ => TimeSpan.Zero;

    /// <summary>The longest that connecting and one update can take together, with every retry and time-out.</summary>
    public Func<BoardShape, TimeSpan> LongestConnectAndUpdate { get; init; } = _ => TimeSpan.Zero;
}

/// <summary>Whose word it is that the elements hold a pattern.</summary>
public enum Confirmation
{
    Board,

    /// <summary>The board is write-only: the pattern has been clocked out and latched.</summary>
    Latch,

    Script,
    Simulation,
}
