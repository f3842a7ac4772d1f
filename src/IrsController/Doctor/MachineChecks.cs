using System.IO.Ports;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using IrsController.Settings;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Doctor;

/// <summary>What the machine's own files say of its ports and groups.</summary>
/// <param name="root">Where /dev, /sys, /proc and /etc are.</param>
internal sealed class MachineChecks(string root, string user)
{
    public static Finding Processor()
    {
        var simd =
            !Vector.IsHardwareAccelerated ? "no SIMD"
            : AdvSimd.IsSupported ? "NEON"
            : Avx2.IsSupported ? "AVX2"
            : "SSE";
        return new(
            Verdict.Ok,
            "Machine",
            $"{RuntimeInformation.ProcessArchitecture} with {simd}, {RuntimeInformation.OSDescription}"
        );
    }

    public Finding SerialPorts()
    {
        var byId = Path.Combine(root, "dev/serial/by-id");
        var stable = Directory.Exists(byId)
            ? Directory.GetFiles(byId).Order().Select(link => $"{link} ({DeviceName(link)})")
            : [];
        string[] ports = [.. stable, .. SerialPort.GetPortNames().Order()];
        return new(Verdict.Ok, "Serial ports", ports is [] ? "none" : string.Join(", ", ports));
    }

    public IEnumerable<Finding> Check(AppSettings settings)
    {
        BoardSettings[] boards =
            settings.Surface.Tiles.Count > 0 ? [.. settings.Surface.Tiles.Values] : [settings.Surface];
        var ports = boards
            .Where(board => board.Driver is SurfaceDriver.Serial or SurfaceDriver.OpenSourceRis)
            .Select(board => board.Port!)
            .Concat(settings.Sounder.Driver == SounderDriver.Esp32 ? [settings.Sounder.Path!] : [])
            .Where(port => !IO.Links.ByteLink.IsNetwork(port))
            .ToArray();
        var onPins = boards
            .Where(board => board.Driver is SurfaceDriver.ShiftRegister or SurfaceDriver.OpenRis)
            .ToArray();
        (string Group, bool Needed)[] groups =
        [
            ("dialout", ports.Length > 0),
            ("gpio", onPins.Length > 0),
            ("spi", onPins.Any(board => board.Gpio.SpiBus is not null)),
        ];
        return
        [
            .. groups.Where(entry => entry.Needed).Select(entry => Membership(entry.Group)).OfType<Finding>(),
            .. ports.Select(LatencyTimer).OfType<Finding>(),
        ];
    }

    private static string DeviceName(string port) =>
        Path.GetFileName(
            File.Exists(port) ? File.ResolveLinkTarget(port, returnFinalTarget: true)?.FullName ?? port : port
        );

    private Finding? Membership(string group)
    {
        var entry = Lines("etc/group")
            .Select(line => line.Split(':'))
            .FirstOrDefault(fields => fields is [var name, _, _, _] && name == group);
        var inForce = Lines("proc/self/status")
            .Where(line =>
                line.StartsWith("Groups:", StringComparison.Ordinal)
                || line.StartsWith("Gid:", StringComparison.Ordinal)
            )
            .SelectMany(line => line.Split(' ', '\t'));
        return entry is null || user == "root" || inForce.Contains(entry[2]) ? null
            : entry[3].Split(',').Contains(user)
                ? new(
                    Verdict.Warning,
                    $"Group {group}",
                    $"'{user}' has joined it, but after logging in.",
                    "Log in again."
                )
            : new(
                Verdict.Warning,
                $"Group {group}",
                $"'{user}' is not a member.",
                $"Run 'sudo usermod -aG {group} {user}', then log in again."
            );
    }

    private Finding? LatencyTimer(string port)
    {
        var timer = $"sys/bus/usb-serial/devices/{DeviceName(port)}/latency_timer";
        return Lines(timer) is [var text, ..] && int.TryParse(text, out var milliseconds) && milliseconds > 1
            ? new(
                Verdict.Warning,
                "FTDI latency timer",
                $"{port} holds each reply back for up to {milliseconds} ms.",
                $"Run 'echo 1 | sudo tee /{timer}'; the package's udev rule does so at each plug-in."
            )
            : null;
    }

    private string[] Lines(string file)
    {
        try
        {
            return File.ReadAllLines(Path.Combine(root, file));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
