using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Surfaces;

/// <summary>
/// One board, or several tiled. Calls block, each within a deadline, and come from one thread.
/// A failure is a <see cref="DeviceException"/>; the caller waits, then calls <see cref="Connect"/> and applies its pattern again.
/// </summary>
internal interface ISurface : IDisposable
{
    /// <summary>Null until a board that supplies its own size has answered. It never changes afterwards.</summary>
    SurfaceModel? Model { get; }

    IReadOnlyList<BoardStatus> Boards { get; }

    /// <summary>The pattern that every board has confirmed, or null while that is in doubt. Any thread may read it.</summary>
    byte[]? Confirmed { get; }

    /// <summary>Opens and greets each board that is not connected, without changing its pattern.</summary>
    /// <exception cref="InputException">A board cannot do the M or B of the settings.</exception>
    void Connect(CancellationToken cancellation);

    /// <summary>Returns once every board has confirmed the pattern (a write-only board: once it is latched).</summary>
    void Apply(byte[] states, CancellationToken cancellation);

    /// <summary>Throws unless every board is still there and has held <see cref="Confirmed"/> without a reboot.</summary>
    void Verify(CancellationToken cancellation);
}

/// <param name="Identity">What the board says it is, once it has answered.</param>
/// <param name="LastError">The latest fault, kept after the board has recovered.</param>
internal sealed record BoardStatus(string Name, string Driver, bool Simulated, bool Connected, string? Identity, string? LastError);
