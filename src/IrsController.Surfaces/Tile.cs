using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces;

/// <param name="Identity">What the board says it is, once it has answered.</param>
/// <param name="LastError">The latest fault, kept after the board has recovered.</param>
internal sealed record BoardStatus(
    string Name,
    SurfaceDriver Driver,
    bool Simulated,
    bool Connected,
    string? Identity,
    string? LastError
);

/// <summary>One board of a surface, across all its connections.</summary>
internal sealed class Tile
{
    private readonly BoardPlan plan;
    private IBoard? board;

    public Tile(string name, string section, BoardSettings settings, IPinHardware pins)
    {
        (Section, Settings) = (section, settings);
        if (settings.Rotation % 90 != 0)
        {
            throw new InputException($"{section}:Rotation is {settings.Rotation}. Use 0, 90, 180 or 270.");
        }

        plan = BoardDrivers.Plan(settings, section, pins);
        Shape = plan.Shape;
        Status = new BoardStatus(name, settings.Driver, settings.Driver == SurfaceDriver.Simulated, false, null, null);
    }

    public string Section { get; }

    public BoardSettings Settings { get; }

    public IReadOnlyList<string> Claims => plan.Claims;

    public BoardShape? Shape { get; private set; }

    public BoardStatus Status { get; private set; }

    public void Connect(CancellationToken cancellation) =>
        Guard(() =>
        {
            board ??= plan.Connect(cancellation);
            Shape ??= board.Shape;
            if (board.Shape != Shape)
            {
                throw new DeviceException(
                    $"{Settings.Port}: the board now has {board.Shape.Elements} elements of {board.Shape.PhaseBits} bit(s) in {board.Shape.Columns} columns, "
                        + $"where it had {Shape.Elements} of {Shape.PhaseBits} in {Shape.Columns}. Plug the first board back in, or restart irsctl."
                );
            }

            Status = Status with { Connected = true, Identity = board.Identity };
        });

    public void Use(Action<IBoard> exchange) =>
        Guard(() => exchange(board ?? throw new DeviceException(Status.LastError ?? "The board is not connected.")));

    public void Disconnect()
    {
        board?.Dispose();
        board = null;
        Status = Status with { Connected = false };
    }

    private void Guard(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is DeviceException or InputException)
        {
            Disconnect();
            Status = Status with { LastError = error.Message };
            throw;
        }
    }
}
