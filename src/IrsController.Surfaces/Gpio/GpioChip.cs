using System.Buffers.Binary;
using System.Text;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.IO.Links;
using Microsoft.Win32.SafeHandles;

namespace IrsController.Surfaces.Gpio;

/// <summary>
/// A /dev/gpiochipN as the kernel describes it (linux/gpio.h, 5.10 or later). System.Device.Gpio 4.2.0 lists chips too,
/// but one that cannot be opened crashes it with libgpiod 1, and hides all the others with libgpiod 2.
/// </summary>
internal sealed record GpioChip(int Number, string Label, int Lines)
{
    private const string NamePrefix = "gpiochip";
    private const int NameBytes = 32;

    // struct gpiochip_info: name, label, lines.
    private const uint GetChipInfo = 0x8044B401;
    private const int ChipInfoBytes = 68;

    // struct gpio_v2_line_info: name, consumer, offset, num_attrs, flags, and more.
    private const uint GetLineInfo = 0xC100B405;
    private const int LineInfoBytes = 256;
    private const int LineFlagsAt = 72;
    private const byte LineIsUsed = 1;

    /// <summary>The header's controller on a Pi 5, 4 and 3. Its chip number varies between kernels.</summary>
    private static readonly string[] HeaderLabels = ["pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835"];

    /// <param name="wanted">Null for the chip of the Pi's header.</param>
    public static GpioChip Find(int? wanted)
    {
        var others = new SortedSet<string>();
        var unreadable = new List<string>();
        foreach (var path in Directory.GetFiles("/dev", $"{NamePrefix}*").Order())
        {
            var chip = Describe(path);
            var isNamed = path == PathOf(wanted);
            if (chip is not null && (wanted is null ? HeaderLabels.Contains(chip.Label) : isNamed))
            {
                return chip;
            }

            if (chip is not null)
            {
                others.Add($"{chip.Number} ({chip.Label})");
            }
            else if (wanted is null || isNamed)
            {
                unreadable.Add(path);
            }
        }

        var choice = others.Count == 0 ? "" : $" Gpio:Chip may be set to {string.Join(", ", others)}.";
        throw new DeviceException(
            unreadable.Count > 0
                ? $"{string.Join(", ", unreadable)} cannot be opened. "
                    + $"Run 'sudo usermod -aG gpio {Environment.UserName}', then log in again.{choice}"
            : wanted is not null ? $"There is no GPIO chip {wanted}.{choice}"
            : others.Count > 0 ? $"No GPIO chip is a Raspberry Pi's header.{choice}"
            : "No GPIO chip exists here (/dev/gpiochip*). This driver needs a Raspberry Pi, or a machine like it."
        );
    }

    /// <summary>Checks the pins without touching them.</summary>
    public void RequireFree(IEnumerable<int> pins)
    {
        using var device = Open(PathOf(Number));
        foreach (var pin in pins)
        {
            if (pin >= Lines)
            {
                throw new DeviceException(
                    $"{PathOf(Number)} ({Label}) has the pins 0 to {Lines - 1}, and no pin {pin}. Use BCM numbers."
                );
            }

            var info = new byte[LineInfoBytes];
            BinaryPrimitives.WriteInt32LittleEndian(info.AsSpan(2 * NameBytes), pin);
            if (DeviceControl.Try(device, GetLineInfo, info) && (info[LineFlagsAt] & LineIsUsed) != 0)
            {
                var holder = Text(info, NameBytes) is { Length: > 0 } name ? $"'{name}'" : "another program or driver";
                throw new DeviceException(
                    $"GPIO pin {pin} is held by {holder}. "
                        + "Stop that program, turn that function off with raspi-config, or use another pin."
                );
            }
        }
    }

    private static string PathOf(int? number) => $"/dev/{NamePrefix}{number}";

    private static SafeFileHandle Open(string path) =>
        File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);

    /// <summary>The number is the kernel's, since a Pi 5's gpiochip4 may be a link, which libgpiod 1 refuses.</summary>
    private static GpioChip? Describe(string path)
    {
        try
        {
            using var device = Open(path);
            var info = new byte[ChipInfoBytes];
            return
                DeviceControl.Try(device, GetChipInfo, info)
                && int.TryParse(Text(info, 0).Replace(NamePrefix, ""), out var number)
                ? new(number, Text(info, NameBytes), BinaryPrimitives.ReadInt32LittleEndian(info.AsSpan(2 * NameBytes)))
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static string Text(byte[] info, int start) =>
        UserText.Printable(Encoding.UTF8.GetString(info, start, NameBytes).Split('\0')[0]);
}
