using System.Diagnostics;
using System.Runtime.InteropServices;
using Xunit;

namespace IrsController.Rigs.Boards;

/// <summary>Runs the real program, System.Device.Gpio and libgpiod over StandIns/kernel.c.</summary>
public sealed class StandInKernel
{
    public const int AccessDenied = 13;

    private static readonly Lazy<string> Libraries = new(Build);

    private readonly ScratchFolder folder;

    public StandInKernel(ScratchFolder folder)
    {
        Rig.RequireLinux();
        _ = Rig.Program("gcc");
        Rig.Require(
            IsInstalled("libgpiod.so.2") || IsInstalled("libgpiod.so.3"),
            "libgpiod is not installed (Debian: libgpiod2 or libgpiod3)."
        );
        this.folder = folder;
        Directory.CreateDirectory(folder.PathOf("dev"));
        folder.Write("events", "");
        folder.Write("dev/spidev0.0", "");
        AddChip(0, "pinctrl-bcm2711");
    }

    public string[] Events => File.ReadAllLines(folder.PathOf("events"));

    /// <summary>Where the program finds /var/lib/irsctl.</summary>
    public string ServiceFolder => folder.PathOf("var/lib/irsctl");

    /// <summary>Only libgpiod 2 has a stand-in. A system that has moved on to it cannot try libgpiod 1.</summary>
    public static void SkipWithout(string library) =>
        Skip.If(library == "Libgpiod1" && !IsInstalled("libgpiod.so.2"), "This system has no libgpiod 1.");

    /// <param name="refusal">The errno with which opening it fails.</param>
    public void AddChip(int number, string label, int refusal = 0, int heldLine = -1) =>
        folder.Write($"dev/gpiochip{number}", $"{label} 54 {refusal} {heldLine}");

    public void Prepare(ProcessStartInfo start)
    {
        start.Environment["STAND_IN_ROOT"] = folder.Root;
        start.Environment["LD_PRELOAD"] = Path.Combine(Libraries.Value, "libc.so");
        start.Environment["LD_LIBRARY_PATH"] = Libraries.Value;
    }

    /// <summary>Gives the chips all that has happened on the pins and the bus.</summary>
    public List<string> ShownBy(ShiftRegisterChips chips)
    {
        foreach (var words in Events.Select(line => line.Split(' ')))
        {
            switch (words)
            {
                case ["pin", var pin, var level]:
                    chips.Set(int.Parse(pin, provider: null), level == "1");
                    break;
                case ["release", var pin]:
                    chips.Release(int.Parse(pin, provider: null));
                    break;
                case ["spi", var hex]:
                    chips.Transfer(hex);
                    break;
            }
        }

        return chips.Shown;
    }

    private static bool IsInstalled(string library) => NativeLibrary.TryLoad(library, out _);

    private static string Build()
    {
        var libraries = Directory.CreateTempSubdirectory("irsctl-stand-ins-").FullName;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(libraries, recursive: true);

        // The SPI code asks for "libc" by name, which passes a preloaded library by unless it has that name.
        Compile("kernel.c", "libc.so");
        if (!IsInstalled("libgpiod.so.3"))
        {
            Compile("libgpiod2.c", "libgpiod.so.3");
        }

        return libraries;

        void Compile(string source, string library)
        {
            string[] flags = ["-std=gnu2x", "-shared", "-fPIC", "-Wall", "-Wextra", "-Werror"];
            var path = Rig.InRepository($"tests/IrsController.Rigs/Boards/StandIns/{source}");
            Command.Run("gcc", [.. flags, path, "-o", Path.Combine(libraries, library)]).Succeeded();
        }
    }
}
