using System.Net;
using IrsController.Rigs.Boards;

namespace IrsController.Rigs;

/// <param name="Untrue">Patterns that the daemon reported although the board did not hold them.</param>
public sealed record CampaignResult(int Updates, int Confirmed, int Refused, long Faults, int Replugs, int Untrue);

/// <summary>
/// Sets pattern after pattern through the real daemon over a bad line, and holds every answer against the board. A hang
/// throws.
/// </summary>
public static class FaultCampaign
{
    private const int ReplugEvery = 250;

    public static CampaignResult Run(Firmware firmware, int updates, params string[] settings)
    {
        using var folder = new ScratchFolder();
        using var board = new EmulatedBoard(folder.PathOf("tty"), firmware);
        using var daemon = new RunningDaemon(
            folder,
            [.. board.Settings, "Surface:TimeoutMs=15", "Sounder:Driver=Http", .. settings]
        );
        daemon.Healthy();
        var random = new Random(1);
        var confirmed = 0;
        var untrue = 0;
        board.FaultChance = 0.04;
        for (var update = 1; update <= updates; update++)
        {
            var states = random.RandomPattern(firmware.Elements, firmware.PhaseBits);
            var boots = board.Boots;
            var replug = update % ReplugEvery == ReplugEvery / 2 ? new Thread(() => Replug(board)) : null;
            replug?.Start();
            var answer = daemon.SetPattern(states);
            var holdsIt = board.Held.SequenceEqual(states);
            replug?.Join();
            if (answer.Code == HttpStatusCode.OK)
            {
                // Only a reboot can excuse a board that no longer holds what it confirmed.
                confirmed++;
                untrue +=
                    answer.Json.States().SequenceEqual(states)
                    && (holdsIt || (board.Boots != boots && firmware.HeldLately(states)))
                        ? 0
                        : 1;
            }
            else if (answer.Code != HttpStatusCode.ServiceUnavailable)
            {
                throw new InvalidOperationException(answer.Text);
            }
        }

        board.FaultChance = 0;
        daemon.Until(() =>
            daemon.Send("GET", "/api/v1/pattern") is { Code: HttpStatusCode.OK } last
            && last.Json.States().SequenceEqual(board.Held)
        );
        return daemon.Stop() == 0
            ? new(
                updates,
                confirmed,
                updates - confirmed,
                board.Faults,
                (updates + ReplugEvery / 2) / ReplugEvery,
                untrue
            )
            : throw new InvalidOperationException(daemon.Log);
    }

    private static void Replug(EmulatedBoard board)
    {
        board.Unplug();
        Thread.Sleep(20);
        board.Plug();
    }
}
