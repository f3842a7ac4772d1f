using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Campaigns.Client;
using IrsController.IO;

namespace IrsController.Commands;

/// <summary>Walks on a loan, so that the daemon takes the surface back however this command ends.</summary>
internal static class WalkCommand
{
    /// <summary>Well inside the 5 s after which a loan runs out.</summary>
    private const int RenewalMs = 1000;

    public static Command Create()
    {
        var dwell = Options.Whole("--dwell-ms", "How long each element stays on; 500 by default.", 0, 3_600_000);
        var state = Options.Whole(
            "--state",
            "The state that each element is switched to; by default the highest.",
            1,
            255
        );
        var first = Options.Whole("--first", "The first element; 0 by default.", 0, Limits.MaxElements - 1);
        var count = Options.Whole("--count", "How many elements; all by default.", 1, Limits.MaxElements);
        return new Command("walk", "Switches one element after another, to check the wiring.")
        {
            dwell,
            state,
            first,
            count,
        }.WithDaemon(Walk);

        void Walk(ParseResult parsed, DaemonClient daemon)
        {
            using var interruption = new Interruption();
            var surface = daemon.Grid();
            new IdleFlags(parsed).If(
                parsed.GetValue(count) > surface.Elements - (parsed.GetValue(first) ?? 0),
                count,
                $"the walk ends at the surface's last element, {surface.Elements - 1}. Begin earlier with --first."
            );
            if (parsed.GetValue(first) >= surface.Elements)
            {
                Console.Error.WriteLine(
                    $"Warning: --first is past the last element, {surface.Elements - 1}, so none is switched."
                );
            }

            var elements = Enumerable
                .Range(0, surface.Elements)
                .Skip(parsed.GetValue(first) ?? 0)
                .Take(parsed.GetValue(count) ?? surface.Elements);
            foreach (var element in elements.TakeWhile(_ => !interruption.Happened))
            {
                var states = new byte[surface.Elements];
                states[element] = (byte)(parsed.GetValue(state) ?? (1 << surface.PhaseBits) - 1);
                var shown = daemon.Pattern(HttpMethod.Put, "loan", new { States = states });
                Console.Out.WriteLine(
                    $"element {element}: row {element / shown.Columns}, column {element % shown.Columns} "
                        + $"seen from the front, state {shown.States[element]}"
                );
                Dwell(states, Deadline.InMs(parsed.GetValue(dwell) ?? 500), daemon, interruption);
            }

            daemon.Send(HttpMethod.Delete, "loan");
        }
    }

    private static void Dwell(byte[] states, Deadline end, DaemonClient daemon, Interruption interruption)
    {
        while (end.Remaining.TotalMilliseconds > RenewalMs && !interruption.Happened)
        {
            interruption.Sleep(RenewalMs);
            daemon.Send(HttpMethod.Put, "loan", new { States = states });
        }

        interruption.Sleep((int)Math.Ceiling(end.Remaining.TotalMilliseconds));
    }
}
