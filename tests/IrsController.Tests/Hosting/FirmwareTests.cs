using System.Diagnostics;

namespace IrsController.Tests.Hosting;

/// <summary>The real daemon drives the compiled Arduino firmware in simavr, and the latched pins are checked.</summary>
public sealed class FirmwareTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_solved_pattern_reaches_the_output_pins_and_again_after_a_reset(int bits)
    {
        using var rig = StartRig(bits);
        var latched = "";
        new Thread(() =>
        {
            for (string line; (line = rig.StandardOutput.ReadLine()) is not null; )
            {
                latched += $"{line}\n";
            }
        }).Start();
        try
        {
            using var daemon = new RunningDaemon(
                folder,
                [
                    "Sounder:Driver=File",
                    $"Sounder:Path={Rig.Case("scattering-4x4-m256.npz")}",
                    $"Surface:Port={folder.PathOf("tty")}",
                ]
            );
            var pins = string.Concat(
                Expected
                    .IterativeStates("scattering-4x4-m256.npz", bits)
                    .Select(state => Convert.ToString(state, 2).PadLeft(bits, '0'))
            );
            var hex = string.Concat(pins.Chunk(4).Select(digits => $"{Convert.ToInt32(new string(digits), 2):X}"));
            var zeros = new string('0', 64 * bits);
            daemon.Cycle(1);
            daemon.Until(() => latched.EndsWith($"{hex}\n", StringComparison.Ordinal));
            Assert.Equal("Arduino with 74HC595", (string)daemon.Status["surface"]["boards"][0]["identity"]);

            Command.Run("sh", "-c", $"kill -USR1 {rig.Id}").Succeeded();
            daemon.Until(() =>
                latched.Split($"{hex}\n{zeros}\n") is [_, var afterReset]
                && afterReset.EndsWith($"{hex}\n", StringComparison.Ordinal)
            );
            Assert.All(
                latched
                    .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                    .Where(line => !line.StartsWith("Loaded", StringComparison.Ordinal)),
                line => Assert.Contains(line, new[] { hex, zeros })
            );
        }
        finally
        {
            rig.StandardInput.Close();
            rig.WaitForExit();
        }
    }

    public void Dispose() => folder.Dispose();

    private Process StartRig(int bits)
    {
        _ = Rig.Program("avr-gcc");
        Rig.Require(
            Command.Run(Rig.Program("pkg-config"), "--exists", "simavr").ExitCode == 0,
            "libsimavr-dev is not installed."
        );
        var source = Rig.InRepository("firmware-protocol");
        Command
            .Run(
                Rig.Program("make"),
                "-C",
                $"{source}/arduino",
                "ELEMENTS=256",
                $"PHASE_BITS={bits}",
                $"OUT={folder.Root}"
            )
            .Succeeded();
        var build =
            "gcc -O2 -Wall -Wextra -Werror \"$0\" $(pkg-config --cflags simavr | sed 's/-I/-isystem /g') $(pkg-config "
            + "--libs simavr) -lelf -lutil -o \"$1\"";
        Command.Run("sh", "-c", build, $"{source}/test/simavr_rig.c", folder.PathOf("rig")).Succeeded();
        File.Copy(Rig.InRepository("config/examples/board-arduino.json"), folder.PathOf("appsettings.json"));
        return Process.Start(
            new ProcessStartInfo(
                folder.PathOf("rig"),
                [folder.PathOf("firmware.elf"), folder.PathOf("tty"), $"{32 * bits}"]
            )
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
            }
        );
    }
}
