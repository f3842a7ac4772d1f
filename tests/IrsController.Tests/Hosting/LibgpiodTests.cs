using IrsController.Rigs.Boards;

namespace IrsController.Tests.Hosting;

/// <summary>The daemon on a Pi's header, down to the kernel's interface. A glitch counts as a state shown.</summary>
public sealed class LibgpiodTests : IDisposable
{
    private static readonly string[] Chain =
    [
        "Surface:Driver=ShiftRegister",
        "Surface:Elements=16",
        "Surface:Gpio:ClockPin=11",
        "Surface:Gpio:DataPins=10",
        "Surface:Gpio:LatchPin=8",
    ];

    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Libraries => ["Libgpiod1", "Libgpiod2"];

    [SkippableTheory]
    [MemberData(nameof(Libraries))]
    public void Unreadable_chips_and_links_do_not_hide_the_header_and_opening_does_not_glitch(string library)
    {
        var kernel = Kernel(library);
        kernel.AddChip(0, "gpio-brcmstb", StandInKernel.AccessDenied);
        kernel.AddChip(10, "gpio-brcmstb");
        kernel.AddChip(5, "pinctrl-rp1");
        kernel.AddChip(6, "gpio-brcmstb", StandInKernel.AccessDenied);
        File.CreateSymbolicLink(folder.PathOf("dev/gpiochip4"), "gpiochip5");
        string[] wiring = ["Surface:Gpio:OutputEnablePin=25", "Surface:ShiftRegister:LatchActiveLow=true"];
        Show(kernel, library, [.. Chain, .. wiring, "Surface:ShiftRegister:Latch=Level"], "C001");

        Assert.Equal(["pin 25 1", "pin 8 1"], kernel.Events[..2]);
        Assert.Equal(
            [ShiftRegisterChips.Bits("0000"), ShiftRegisterChips.Bits("C001")],
            kernel.ShownBy(new(16, 11, [10], 8, levelLatch: true, activeLow: true, outputEnable: 25))
        );
    }

    [SkippableTheory]
    [MemberData(nameof(Libraries))]
    public void An_OpenRIS_tile_keeps_its_pattern_over_a_stop_and_a_kill(string library)
    {
        var kernel = Kernel(library);
        string[] tile = ["Surface:Driver=OpenRis", "Surface:OpenRis:Polarisation=Vertical"];
        Show(kernel, library, tile, new string('F', 64));
        using (var again = Start(kernel, library, tile))
        {
            again.Healthy();
            again.Stop("KILL");
        }

        var chips = new ShiftRegisterChips(128, 2, [4, 14, 15, 18], 3, levelLatch: true);
        kernel.ShownBy(chips);
        Array.ForEach([3, 2, 4, 14, 15, 18], chips.Release);
        Assert.Equal([OnEachChain("00000000"), OnEachChain("C9556AAC")], chips.Shown);

        static string OnEachChain(string word) =>
            string.Join(' ', Enumerable.Repeat(ShiftRegisterChips.Bits(word + word + word + word), 4));
    }

    [SkippableTheory]
    [MemberData(nameof(Libraries))]
    public void A_frame_past_the_kernels_SPI_limit_is_latched_once(string library)
    {
        var kernel = Kernel(library);
        var bytes = new byte[5000];
        new Random(1).NextBytes(bytes);
        var hex = Convert.ToHexString(bytes);
        string[] spi = ["Surface:Elements=40000", "Surface:Gpio:SpiBus=0", "Surface:Gpio:LatchPin=25"];
        Show(kernel, library, ["Surface:Driver=ShiftRegister", .. spi], hex);
        Assert.Equal(
            [new string('0', 40_000), ShiftRegisterChips.Bits(hex)],
            kernel.ShownBy(new(40_000, 11, [10], 25))
        );
    }

    [SkippableFact]
    public void Each_fault_of_the_header_is_named_and_the_daemon_recovers_from_it()
    {
        var kernel = new StandInKernel(folder);
        kernel.AddChip(0, "pinctrl-bcm2835", StandInKernel.AccessDenied);
        kernel.AddChip(1, "raspberrypi-exp-gpio");
        using var daemon = Start(kernel, "Auto", Chain);
        AwaitFault("/dev/gpiochip0 cannot be opened. Run 'sudo usermod -aG gpio");
        kernel.AddChip(0, "gpio-rockchip");
        AwaitFault("header. Gpio:Chip may be set to 0 (gpio-rockchip), 1 (raspberrypi-exp-gpio).");
        kernel.AddChip(0, "pinctrl-bcm2835", heldLine: 8);
        AwaitFault("GPIO pin 8 is held by 'spi0 CS0'");
        Assert.Empty(kernel.Events);
        kernel.AddChip(0, "pinctrl-bcm2835");
        daemon.Healthy();

        void AwaitFault(string text) =>
            daemon.StatusOnce(status =>
                $"{status["surface"]["boards"][0]["lastError"]}".Contains(text, StringComparison.Ordinal)
            );
    }

    public void Dispose() => folder.Dispose();

    private StandInKernel Kernel(string library)
    {
        var kernel = new StandInKernel(folder);
        StandInKernel.SkipWithout(library);
        return kernel;
    }

    private RunningDaemon Start(StandInKernel kernel, string library, string[] settings) =>
        new(folder, [.. settings, $"Surface:Gpio:Library={library}", "Sounder:Driver=Http"], kernel.Prepare);

    private void Show(StandInKernel kernel, string library, string[] settings, string hex)
    {
        using var daemon = Start(kernel, library, settings);
        daemon.Healthy();
        var answer = daemon.SetPattern([.. ShiftRegisterChips.Bits(hex).Select(bit => (byte)(bit - '0'))]);
        Assert.Equal(System.Net.HttpStatusCode.OK, answer.Code);
        Assert.Equal(0, daemon.Stop());
    }
}
