using IrsController.Beamforming;
using IrsController.Formats.Calibration;
using IrsController.IO;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces;

/// <summary>
/// One board, or several tiled. Calls block, each within a deadline, and come from one thread. A failure is a
/// <see cref="DeviceException"/>; the caller waits, and then restores its pattern.
/// </summary>
public sealed class Surface : IDisposable
{
    private readonly SurfaceSettings settings;
    private readonly StateTable? calibration;
    private readonly Tile[] tiles;
    private readonly SideBySideTiles sideBySide;
    private volatile byte[]? confirmed;

    /// <summary>Checks the settings as far as it can without touching a device.</summary>
    /// <param name="folder">Where the settings file is.</param>
    public Surface(SurfaceSettings settings, double? frequencyHz, IPinHardware? pins = null, string folder = ".")
        : this(settings, frequencyHz, DriversOn(pins ?? new PinHardware(), folder)) { }

    /// <param name="planBoard">Is given each board's settings, and the name of their section.</param>
    public Surface(SurfaceSettings settings, double? frequencyHz, Func<BoardSettings, string, BoardPlan> planBoard)
    {
        this.settings = settings;
        calibration = CalibrationTable.Load(settings.Calibration, frequencyHz, "Surface:Calibration");
        tiles =
            settings.Tiles.Count == 0
                ? [new Tile("surface", "Surface", settings, planBoard)]
                : [.. settings.Tiles.Select(tile => TileOf(tile.Key, tile.Value))];
        sideBySide = new SideBySideTiles(tiles);
        RequireOwnPorts();
        LayOutOnceKnown();

        Tile TileOf(string name, TileSettings own) =>
            new(
                name,
                $"Surface:Tiles:{name}",
                own with
                {
                    PhaseBits = own.PhaseBits ?? settings.PhaseBits,
                    ElementOrder = own.ElementOrder ?? settings.ElementOrder,
                },
                planBoard
            );
    }

    /// <summary>Raised on the caller's thread, for a simulation that has to know when the elements switched.</summary>
    public event Action<byte[]>? PatternConfirmed;

    /// <summary>Null until a board that supplies its own size has answered. It never changes afterwards.</summary>
    public SurfaceLayout? Layout { get; private set; }

    public SurfaceModel? Model => Layout?.Model;

    public IReadOnlyList<Tile> Tiles => tiles;

    public IReadOnlyList<BoardStatus> Boards => Array.ConvertAll(tiles, tile => tile.Status);

    public IReadOnlyList<string> Identities => Array.ConvertAll(tiles, tile => tile.OwnIdentity);

    /// <summary>A write-only board or a script cannot say what it holds.</summary>
    public bool CanReadBack =>
        tiles.All(tile => tile.Plan.ConfirmedBy is Confirmation.Board or Confirmation.Simulation);

    /// <summary>
    /// The pattern that every board has confirmed, or null while that is in doubt. Any thread may read it.
    /// </summary>
    public byte[]? Confirmed => confirmed;

    /// <summary>The least that one update takes; zero where that cannot be known.</summary>
    public TimeSpan WireTime => tiles.Max(tile => tile.Shape is { } shape ? tile.Plan.WireTime(shape) : TimeSpan.Zero);

    /// <summary>No call takes longer, unless a driver hangs.</summary>
    public TimeSpan LongestExchange => tiles.Max(tile => tile.Plan.LongestConnectAndUpdate(tile.Shape ?? new(1, 1, 1)));

    /// <summary>The surface as the settings alone describe it. No board is touched.</summary>
    public static SurfaceModel ModelOf(SurfaceSettings settings, double? frequencyHz, string folder)
    {
        var drivers = DriversOn(new PinHardware(), folder);
        using var surface = new Surface(settings, frequencyHz, (board, section) =>
        {
            var plan = drivers(board, section);
            return plan.Shape is not null ? plan
                : board is { Elements: { } elements, PhaseBits: not null, Columns: not null }
                    ? plan with
                    {
                        Shape = board.ShapeOf(elements),
                    }
                : throw new InputException(
                    $"A {board.Driver} board tells its own size, but this command does not talk to it. "
                        + $"Set {section}:Elements, PhaseBits and Columns; 'irsctl doctor' prints them."
                );
        });
        return surface.Model!;
    }

    /// <summary>Opens and greets each board that is not connected.</summary>
    /// <exception cref="InputException">A board does not fit the settings.</exception>
    public void Connect(CancellationToken cancellation)
    {
        sideBySide.ForEach(index => tiles[index].Connect(cancellation));
        LayOutOnceKnown();
    }

    /// <summary>Returns once every board has confirmed the pattern (a write-only board: once it is latched).</summary>
    public void Apply(byte[] states, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(states.Length, Model!.Elements);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(states.Max(), Model.Table.Count);
        confirmed = null;
        sideBySide.ForEach(index => tiles[index].Apply(Layout!.StatesOfTile(index, states), cancellation));
        Confirm(states);
    }

    /// <summary>
    /// Connects and applies tile by tile, so that each board that answers gets its part, whatever the others do.
    /// </summary>
    /// <param name="states">Null for state 0 everywhere, which a board can take before the layout is known.</param>
    public void Restore(byte[]? states, CancellationToken connecting, CancellationToken applying)
    {
        states ??= Model?.Map.WithStuckStates(new byte[Model.Elements]);
        confirmed = null;
        sideBySide.ForEach(index =>
        {
            var tile = tiles[index];
            tile.Connect(connecting);
            tile.Apply(states is null ? new byte[tile.Shape!.Elements] : Layout!.StatesOfTile(index, states), applying);
        });
        Confirm(states);
    }

    /// <summary>Gives the boards that are connected their part of a pattern, which is not confirmed by that.</summary>
    public void ApplyToConnected(byte[] states, CancellationToken cancellation)
    {
        confirmed = null;
        sideBySide.ForEach(index =>
        {
            if (tiles[index].Status.Connected)
            {
                tiles[index].Apply(Layout!.StatesOfTile(index, states), cancellation);
            }
        });
    }

    /// <summary>
    /// Throws unless every board is still there and has held <see cref="Confirmed"/> without a reboot.
    /// </summary>
    public void Verify(CancellationToken cancellation)
    {
        var states = confirmed ?? throw new InvalidOperationException("No pattern is confirmed.");
        try
        {
            sideBySide.ForEach(index =>
                tiles[index].Use(board => board.Verify(Layout!.StatesOfTile(index, states), cancellation))
            );
        }
        catch (Exception) when (Array.Exists(tiles, tile => !tile.Status.Connected))
        {
            confirmed = null;
            throw;
        }
    }

    /// <summary>
    /// What the boards say they hold, with state 0 for those that cannot tell. It is not confirmed by that.
    /// </summary>
    public byte[] ReadBack(CancellationToken cancellation)
    {
        var states = new byte[Model!.Elements];
        sideBySide.ForEach(index =>
            tiles[index].Use(board => Layout!.PlaceTile(index, board.ReadBack(cancellation) ?? [], states))
        );
        return states;
    }

    /// <summary>Closes the boards. <see cref="Connect"/> opens them again.</summary>
    public void Dispose()
    {
        confirmed = null;
        sideBySide.ForEach(index => tiles[index].Disconnect());
        sideBySide.Dispose();
    }

    private static Func<BoardSettings, string, BoardPlan> DriversOn(IPinHardware pins, string folder) =>
        (board, section) => BoardDrivers.Plan(board, section, pins, folder);

    private void Confirm(byte[]? states)
    {
        confirmed = states;
        if (states is not null)
        {
            PatternConfirmed?.Invoke(states);
        }
    }

    private void RequireOwnPorts()
    {
        var uses = tiles.SelectMany(tile => tile.Plan.Claims, (tile, claim) => (tile.Section, Claim: claim));
        if (uses.GroupBy(use => use.Claim).FirstOrDefault(users => users.Count() > 1) is { } shared)
        {
            var sections = string.Join(" and ", shared.Select(use => use.Section).Distinct());
            throw new InputException($"{shared.Key} is used twice, in {sections}. Give each signal and board its own.");
        }
    }

    private void LayOutOnceKnown()
    {
        if (Layout is null && tiles.All(tile => tile.Shape is not null))
        {
            Layout = new SurfaceLayout(settings, tiles, calibration);
        }
    }
}
