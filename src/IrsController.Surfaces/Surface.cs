using System.Runtime.ExceptionServices;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Surfaces.Calibration;
using IrsController.Surfaces.Gpio;

namespace IrsController.Surfaces;

/// <summary>
/// One board, or several tiled. Calls block, each within a deadline, and come from one thread.
/// A failure is a <see cref="DeviceException"/>; the caller waits, then calls <see cref="Connect"/> and applies its pattern again.
/// </summary>
internal sealed class Surface : IDisposable
{
    private readonly SurfaceSettings settings;
    private readonly StateTable? calibration;
    private readonly Tile[] tiles;
    private SurfaceLayout? layout;
    private volatile byte[]? confirmed;

    /// <summary>Checks the settings as far as it can without touching a device.</summary>
    public Surface(SurfaceSettings settings, double? frequencyHz, IPinHardware? pins = null)
    {
        this.settings = settings;
        pins ??= new PinHardware();
        calibration = CalibrationTable.Load(settings.Calibration, frequencyHz, "Surface:Calibration");
        tiles =
            settings.Tiles.Count == 0
                ? [new Tile("surface", "Surface", settings, pins)]
                :
                [
                    .. settings.Tiles.Select(tile => new Tile(
                        tile.Key,
                        $"Surface:Tiles:{tile.Key}",
                        tile.Value with
                        {
                            PhaseBits = tile.Value.PhaseBits ?? settings.PhaseBits,
                        },
                        pins
                    )),
                ];
        if (
            tiles
                .SelectMany(tile => tile.Claims, (tile, claim) => (tile.Section, claim))
                .GroupBy(use => use.claim)
                .FirstOrDefault(uses => uses.Count() > 1) is
            { } shared
        )
        {
            throw new InputException(
                $"{shared.Key} is used twice, in {string.Join(" and ", shared.Select(use => use.Section).Distinct())}. Give each signal and board its own."
            );
        }

        LayOutOnceKnown();
    }

    /// <summary>Null until a board that supplies its own size has answered. It never changes afterwards.</summary>
    public SurfaceModel? Model => layout?.Model;

    public IReadOnlyList<BoardStatus> Boards => Array.ConvertAll(tiles, tile => tile.Status);

    /// <summary>The pattern that every board has confirmed, or null while that is in doubt. Any thread may read it.</summary>
    public byte[]? Confirmed => confirmed;

    /// <summary>Opens and greets each board that is not connected.</summary>
    /// <exception cref="InputException">A board does not fit the settings.</exception>
    public void Connect(CancellationToken cancellation)
    {
        ForEachTile(index => tiles[index].Connect(cancellation));
        LayOutOnceKnown();
    }

    /// <summary>Returns once every board has confirmed the pattern (a write-only board: once it is latched).</summary>
    public void Apply(byte[] states, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(states.Length, layout!.Model.Elements);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(states.Max(), layout.Model.Table.Count);
        confirmed = null;
        ForEachTile(index => tiles[index].Use(board => board.Apply(layout.StatesOfTile(index, states), cancellation)));
        confirmed = states;
    }

    /// <summary>Throws unless every board is still there and has held <see cref="Confirmed"/> without a reboot.</summary>
    public void Verify(CancellationToken cancellation)
    {
        var states = confirmed ?? throw new InvalidOperationException("No pattern is confirmed.");
        try
        {
            ForEachTile(index =>
                tiles[index].Use(board => board.Verify(layout!.StatesOfTile(index, states), cancellation))
            );
        }
        catch (DeviceException)
        {
            confirmed = null;
            throw;
        }
    }

    /// <summary>What the boards say they hold, with state 0 for those that cannot tell. It is not confirmed until it is applied.</summary>
    public byte[] ReadBack(CancellationToken cancellation)
    {
        var states = new byte[layout!.Model.Elements];
        ForEachTile(index =>
            tiles[index].Use(board => layout.PlaceTile(index, board.ReadBack(cancellation) ?? [], states))
        );
        return states;
    }

    /// <summary>Closes the boards. <see cref="Connect"/> opens them again.</summary>
    public void Dispose()
    {
        confirmed = null;
        Array.ForEach(tiles, tile => tile.Disconnect());
    }

    private void LayOutOnceKnown()
    {
        if (layout is null && tiles.All(tile => tile.Shape is not null))
        {
            layout = new SurfaceLayout(settings, tiles, calibration);
        }
    }

    /// <summary>In parallel, on threads of their own since they block. All have finished when this returns or throws.</summary>
    private void ForEachTile(Action<int> action)
    {
        if (tiles.Length == 1)
        {
            action(0);
            return;
        }

        try
        {
            Task.WaitAll(
                Enumerable
                    .Range(0, tiles.Length)
                    .Select(index =>
                        Task.Factory.StartNew(
                            () => action(index),
                            CancellationToken.None,
                            TaskCreationOptions.LongRunning,
                            TaskScheduler.Default
                        )
                    )
            );
        }
        catch (AggregateException errors) when (errors.InnerExceptions.All(error => error is DeviceException))
        {
            throw new DeviceException(string.Join(' ', errors.InnerExceptions.Select(error => error.Message)), errors);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions.First(error => error is not DeviceException));
        }
    }
}
