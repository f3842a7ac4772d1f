using IrsController.Beamforming;
using IrsController.Formats.Calibration;
using IrsController.IO;

namespace IrsController.Surfaces;

/// <param name="Identity">What the board says it is, once it has answered.</param>
/// <param name="LastError">Its fault, until it has confirmed a pattern again.</param>
public sealed record BoardStatus(
    string Name,
    SurfaceDriver Driver,
    bool Simulated,
    bool Connected,
    string? Identity,
    string? LastError
)
{
    public Confirmation ConfirmedBy { get; init; }
}

/// <summary>One board of a surface, across all its connections.</summary>
public sealed class Tile
{
    private IBoard? board;

    public Tile(string name, string section, BoardSettings settings, Func<BoardSettings, string, BoardPlan> planBoard)
    {
        Section = section;
        Settings = settings;
        if (settings.Rotation % 90 != 0)
        {
            throw new InputException($"{section}:Rotation is {settings.Rotation}. Use 0, 90, 180 or 270.");
        }

        Order = ElementOrderFile.Load(settings.ElementOrder ?? ElementOrder.Rows.Name, $"{section}:ElementOrder");
        Plan = planBoard(settings, section);
        Shape = Plan.Shape;
        var simulated = Plan.ConfirmedBy == Confirmation.Simulation;
        Status = new BoardStatus(name, settings.Driver, simulated, false, null, null)
        {
            ConfirmedBy = Plan.ConfirmedBy,
        };
    }

    public string Section { get; }

    public BoardSettings Settings { get; }

    public ElementOrder Order { get; }

    public BoardPlan Plan { get; }

    public BoardShape? Shape { get; private set; }

    public BoardStatus Status { get; private set; }

    public bool IsSimulatedOrPretends => Status.Simulated || board?.Pretends == true;

    /// <summary>What the board itself has said it is, or else nothing.</summary>
    public string OwnIdentity { get; private set; } = "";

    /// <summary>A board that does not hear the question leaves out its serial number, which follows a comma.</summary>
    public static bool MayBeOneBoard(string identity, string other) =>
        $"{identity},".StartsWith($"{other},", StringComparison.Ordinal)
        || other.StartsWith($"{identity},", StringComparison.Ordinal);

    public void Connect(CancellationToken cancellation) =>
        Guard(() =>
        {
            board ??= Plan.Connect(cancellation);
            Shape ??= board.Shape;
            if (board.Shape is var now && now != Shape)
            {
                throw new DeviceException(
                    $"{Settings.Port ?? Section}: "
                        + $"the board now has {now.Elements} elements of {now.PhaseBits} bit(s) in "
                        + $"{now.Columns} columns, where it had {Shape.Elements} of {Shape.PhaseBits} in "
                        + $"{Shape.Columns}. Plug the first board back in, or restart irsctl."
                );
            }

            if (OwnIdentity != "" && !MayBeOneBoard(OwnIdentity, board.Identity))
            {
                throw new DeviceException(
                    $"{Settings.Port ?? Section}: the board is now '{board.Identity}', where it was '{OwnIdentity}'. "
                        + "Plug the first board back in, or restart irsctl."
                );
            }

            if (Plan.ConfirmedBy == Confirmation.Board && board.Identity.Length > OwnIdentity.Length)
            {
                OwnIdentity = board.Identity;
            }

            Status = Status with { Connected = true, Identity = board.Identity };
        });

    public void Apply(byte[] states, CancellationToken cancellation)
    {
        Use(connected => connected.Apply(states, cancellation));
        if (Status.LastError is not null)
        {
            Status = Status with { LastError = null };
        }
    }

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
            ExchangeTrace.Note(Settings.Port ?? Section, $"fault: {error.Message}");
            throw;
        }
    }
}
