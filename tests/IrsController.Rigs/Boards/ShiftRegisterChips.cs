namespace IrsController.Rigs.Boards;

/// <summary>Chains of shift registers on a Pi's pins: 74HC595s, or HV5308s with their level-sensitive latch.</summary>
/// <param name="latch">Null where the chip select latches.</param>
public class ShiftRegisterChips(
    int chainBits,
    int clock,
    int[] data,
    int? latch,
    bool levelLatch = false,
    bool activeLow = false,
    int? outputEnable = null
)
{
    /// <summary>A Pi pulls the pins up to this one up, and the others down.</summary>
    private const int LastPulledUpPin = 8;

    private readonly Dictionary<int, bool> levels = [];

    // The first bit sent ends up first here; what the chips hold at power-up is unknown.
    private readonly string[] registers = [.. data.Select(_ => new string('?', chainBits))];
    private string[] stored = [.. data.Select(_ => new string('?', chainBits))];

    /// <summary>Every state that the outputs have ever shown, with the chains joined by spaces.</summary>
    public List<string> Shown { get; } = [];

    /// <summary>Is called after each rising edge of the clock, and each SPI transfer.</summary>
    public Action AfterShift { get; set; } = () => { };

    public static string Bits(string hex) => string.Concat(Convert.FromHexString(hex).Select(value => $"{value:B8}"));

    public void Set(int pin, bool high)
    {
        var before = levels.TryGetValue(pin, out var level) ? level : (bool?)null;
        levels[pin] = high;
        if (pin == clock && high && before == false)
        {
            foreach (var (chain, line) in data.Index())
            {
                registers[chain] = registers[chain][1..] + (levels[line] ? '1' : '0');
            }

            AfterShift();
        }

        var latchActive =
            latch is { } latchPin && levels.TryGetValue(latchPin, out var latchLevel) && latchLevel != activeLow;
        Update(latchActive && (levelLatch || (pin == latch && before != high)));
    }

    /// <summary>The output enable has a pull-up of its own.</summary>
    public void Release(int pin) => Set(pin, pin <= LastPulledUpPin || pin == outputEnable);

    public void Transfer(string hex)
    {
        registers[0] = (registers[0] + Bits(hex))[^chainBits..];
        AfterShift();
        Update(latch is null || (levelLatch && levels[latch.Value] != activeLow));
    }

    private void Update(bool latching)
    {
        stored = latching ? [.. registers] : stored;
        var enabled = outputEnable is null ? latching : !levels.GetValueOrDefault(outputEnable.Value, true);
        if (enabled && Shown.LastOrDefault() != string.Join(' ', stored))
        {
            Shown.Add(string.Join(' ', stored));
        }
    }
}
