using System.Diagnostics;
using IrsController.IO;
using IrsController.Surfaces;
using MathNet.Numerics.Statistics;

namespace IrsController.Doctor;

/// <summary>Greets the boards and times an update. A board is only ever sent the pattern that it held before.</summary>
internal sealed class SurfaceChecks(Surface surface, StateFolder state)
{
    private const int TimedUpdates = 9;
    private static readonly TimeSpan TimingTime = TimeSpan.FromSeconds(2);

    /// <summary>A script that cannot load its libraries or open its port has usually ended by then.</summary>
    private static readonly TimeSpan ScriptTrialTime = TimeSpan.FromSeconds(2);

    private readonly List<Finding> remarks = [];

    /// <exception cref="Beamforming.InputException">A board does not fit the settings.</exception>
    public IReadOnlyList<Finding> Run()
    {
        Attempt(() => surface.Connect(CancellationToken.None));
        var left = state.FindPattern(surface);
        var states = new byte[surface.Model?.Elements ?? 0];
        var knownTiles = 0;
        foreach (var (index, tile) in surface.Tiles.Index().Where(entry => entry.Item.Status.Connected))
        {
            Attempt(() =>
            {
                if (Reapply(tile, index, left) is { } cells)
                {
                    surface.Layout?.PlaceTile(index, cells, states);
                    knownTiles++;
                }
            });
        }

        if (knownTiles == surface.Tiles.Count)
        {
            Attempt(() => remarks.Add(TimeUpdates(states)));
        }

        return [.. surface.Boards.Select(Describe), .. remarks];
    }

    private static Finding Describe(BoardStatus board) =>
        board.Connected
            ? new(Verdict.Ok, $"Board {board.Name}", $"{board.Identity}")
            : new(Verdict.Fault, $"Board {board.Name}", board.LastError ?? "did not answer");

    private static void Attempt(Action exchange)
    {
        try
        {
            exchange();
        }
        catch (DeviceException)
        {
            // Each board keeps its own error.
        }
    }

    private static byte[]? ReadBack(Tile tile)
    {
        byte[]? cells = null;
        tile.Use(board =>
        {
            cells = board.ReadBack(CancellationToken.None);
            if (cells is not null)
            {
                // Without a checksum, one spoilt reply would be written back.
                board.Verify(cells, CancellationToken.None);
            }
        });
        return tile.Status.Simulated ? new byte[tile.Shape!.Elements] : cells;
    }

    private static void WatchScript(Tile tile)
    {
        for (var trial = new Deadline(ScriptTrialTime); !trial.HasPassed; Thread.Sleep(trial.NextSlice))
        {
            tile.Use(board => board.Verify(new byte[tile.Shape!.Elements], CancellationToken.None));
        }
    }

    /// <returns>The tile's states, or null if they are unknown and it was sent nothing.</returns>
    private byte[]? Reapply(Tile tile, int index, LeftPattern left)
    {
        var subject = $"Pattern of {tile.Status.Name}";
        var saved = left.States is null ? null : surface.Layout!.StatesOfTile(index, left.States);
        var read = ReadBack(tile);
        var mayHaveReset = tile.Plan.MayResetOnOpening && read is not null && read.Max() == 0;
        if (saved is not null && (read is null || (mayHaveReset && saved.Max() > 0)))
        {
            tile.Apply(saved, CancellationToken.None);
            var cause = read is null ? "It cannot report its pattern" : "It held zeros, as after a reset";
            remarks.Add(new(Verdict.Ok, subject, $"{cause}, so it was given the pattern saved in {left.Source}."));
            return saved;
        }

        if (read is not null)
        {
            tile.Apply(read, CancellationToken.None);
            if (mayHaveReset && saved is null)
            {
                remarks.Add(new(Verdict.Ok, subject, $"It holds zeros, as after a reset; {left.Source}."));
            }

            return read;
        }

        if (tile.Plan.ConfirmedBy == Confirmation.Script)
        {
            WatchScript(tile);
        }

        remarks.Add(
            new(
                Verdict.Warning,
                subject,
                "Sending a pattern was not tried, so as not to change the surface. The board cannot report its "
                    + $"pattern, and {left.Source}.",
                "That is normal before the first run. To try the board, start the daemon and run 'irsctl pattern walk'."
            )
        );
        return null;
    }

    private Finding TimeUpdates(byte[] states)
    {
        var milliseconds = new List<double>();
        var deadline = new Deadline(TimingTime);
        do
        {
            var started = Stopwatch.GetTimestamp();
            surface.Apply(states, CancellationToken.None);
            milliseconds.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
        } while (milliseconds.Count < TimedUpdates && !deadline.HasPassed);

        var outcome = surface.Boards.Any(board => board.ConfirmedBy == Confirmation.Latch) ? "latched" : "confirmed";
        return new(
            Verdict.Ok,
            "Update",
            $"{states.Length} elements of {surface.Model!.PhaseBits} bit(s) are {outcome} "
                + $"in {milliseconds.Median():F2} ms (median of {milliseconds.Count})."
        );
    }
}
