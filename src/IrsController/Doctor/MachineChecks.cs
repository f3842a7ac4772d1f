using System.IO.Ports;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using IrsController.Control.Settings;
using IrsController.IO.Links;
using IrsController.Sounders;
using IrsController.Sounders.Receivers;
using IrsController.Surfaces;

namespace IrsController.Doctor;

/// <summary>What the machine's own files say of its ports, groups and network.</summary>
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
        string[] ports =
        [
            .. PortNames().Select(port => port.Contains("by-id") ? $"{port} ({DeviceName(port)})" : port),
        ];
        return new(Verdict.Ok, "Serial ports", ports is [] ? "none" : string.Join(", ", ports));
    }

    /// <summary>Those that survive replugging come first. None is opened.</summary>
    public IEnumerable<string> PortNames()
    {
        var byId = Path.Combine(root, "dev/serial/by-id");
        return
        [
            .. Directory.Exists(byId) ? Directory.GetFiles(byId).Order().ToArray() : [],
            .. SerialPort.GetPortNames().Order(),
        ];
    }

    public IEnumerable<Finding> Check(AppSettings settings, params IEnumerable<BoardPlan> boards)
    {
        HostNeeds[] needs =
        [
            .. boards.Select(board => board.Needs),
            .. settings.Sounder.Sources().Select(source => source.Traits().Needs(source)),
        ];
        return
        [
            .. needs.SelectMany(need => need.Groups).Distinct().Select(Membership).OfType<Finding>(),
            .. needs.Select(need => need.SerialPort).OfType<string>().Select(LatencyTimer).OfType<Finding>(),
            .. needs.Any(need => need.RpFilterOff) ? ReversePathFilters() : [],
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

    /// <summary>The kernel applies the higher of an interface's own value and that of "all".</summary>
    private IEnumerable<Finding> ReversePathFilters()
    {
        const string Interfaces = "proc/sys/net/ipv4/conf";
        var folder = new DirectoryInfo(Path.Combine(root, Interfaces));
        var names = (folder.Exists ? folder.GetDirectories() : [])
            .Select(entry => entry.Name)
            .Except(["all", "default", "lo"])
            .Order()
            .ToArray();

        // Without Wi-Fi of its own, the machine gets the datagrams from elsewhere, on any interface.
        var wireless = names.Where(IsWireless).ToArray();
        foreach (var name in wireless is [] ? names : wireless)
        {
            var keys = new[] { "all", name }
                .Where(scope => Lines($"{Interfaces}/{scope}/rp_filter") is [not "0", ..])
                .Select(scope => $"net.ipv4.conf.{scope.Replace('.', '/')}.rp_filter=0")
                .ToArray();
            yield return keys is []
                ? new(Verdict.Ok, "rp_filter", $"off on {name}")
                : new(
                    Verdict.Warning,
                    "rp_filter",
                    $"It is on for {name}, so Linux may drop Nexmon's datagrams there: they come from 10.10.10.10.",
                    $"Run 'sudo sysctl {string.Join(' ', keys)}', and keep that in /etc/sysctl.d/90-nexmon.conf."
                );
        }
    }

    private bool IsWireless(string name) =>
        name.StartsWith("wl", StringComparison.Ordinal)
        || Directory.Exists(Path.Combine(root, $"sys/class/net/{name}/wireless"));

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
