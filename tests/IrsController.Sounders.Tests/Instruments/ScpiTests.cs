using System.Text;
using IrsController.Beamforming;
using IrsController.Benches;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Scpi;

namespace IrsController.Sounders.Tests.Instruments;

public class ScpiTests
{
    private const string Fsv = "Rohde&Schwarz,FSV-7,1307,3.60";
    private const string Mxa = "Keysight Technologies,N9020B,MY5,A.25";

    public static TheoryData<string> Analysers => ["Pna", "Ena", "Znb", "Znl", "Zvl", "FieldFox", "CopperMountain"];

    [Theory]
    [MemberData(nameof(Analysers))]
    public void Each_reading_of_a_network_analyser_is_one_new_sweep_with_its_frequencies(string family)
    {
        using var analyser = new EmulatedAnalyser(family);
        using var sounder = Connect(analyser);
        AssertFollowsPatterns(analyser, sounder);
        var sweeps = analyser.Sweeps;
        analyser.Axis = [4e9, 5e9, 6e9];
        Assert.Equal([4e9, 5e9, 6e9], sounder.Read(default).FrequencyHz);
        Assert.Equal(sweeps + 1, analyser.Sweeps);
        analyser.Axis = [0, 0.1, 0.2];
        Assert.Null(sounder.Read(default).FrequencyHz);
        Assert.Empty(sounder.Notes);
    }

    [Theory]
    [InlineData("1.4.1")]
    [InlineData("1.5.1")]
    [InlineData("1.6.0")]
    [InlineData("1.6.2")]
    [InlineData("1.6.5")]
    public void Each_reading_of_a_LibreVNA_is_a_new_sweep_without_the_help_of_noise(string version)
    {
        using var vna = new EmulatedLibreVna(version) { Noise = 0 };
        using var sounder = Connect(vna);
        AssertFollowsPatterns(vna, sounder);
        Assert.Empty(sounder.Notes);

        vna.Paused = true;
        vna.Pattern = 9;
        Assert.Equal(9, sounder.Read(default).Response[0].Real);
        Assert.Contains("was paused", Assert.Single(sounder.Notes));

        vna.DeviceConnected = false;
        Assert.Contains("Not connected", Fault(sounder));
    }

    [Fact]
    public void A_LibreVNA_that_cannot_serve_says_why()
    {
        using var old = new EmulatedLibreVna("1.3.0");
        using var tooOld = Connect(old);
        Assert.Contains("version 1.4 or later", Fault(tooOld));

        using var vna = new EmulatedLibreVna("1.6.5");
        using var noTrace = Connect(vna, new() { Parameter = "S43" });
        Assert.Contains("trace named S43; its traces are 'S11,S21'", Fault(noTrace));
    }

    [Theory]
    [InlineData(Fsv)]
    [InlineData("Rohde&Schwarz,FSW-26,1312,4.70")]
    [InlineData("Rohde&Schwarz,FPL1003,1304,1.60")]
    [InlineData(Mxa)]
    public void A_spectrum_analyser_left_in_max_hold_gives_the_peak_or_in_zero_span_the_mean(string identity)
    {
        using var analyser = new EmulatedSpectrumAnalyser(identity);
        using var sounder = Connect(analyser, new() { Measures = Measures.Power });
        foreach (var pattern in new[] { 30, 50, 40 })
        {
            analyser.Pattern = pattern;
            analyser.MaxHold = true;
            var reading = sounder.Read(default);
            Assert.Equal(-pattern, reading.LevelDb, 0.01);
            Assert.Equal([5.001e9], reading.FrequencyHz);
        }

        Assert.Contains("peak", Assert.Single(sounder.Notes));
        analyser.SpanHz = 0;
        Assert.Equal(-40 + 10 * Math.Log10(1.2 / 3), sounder.Read(default).LevelDb, 0.01);
        Assert.Contains("zero span", Assert.Single(sounder.Notes));
        analyser.FirstPointMissing = true;
        Assert.Equal(-40 + 10 * Math.Log10(1.1 / 2), sounder.Read(default).LevelDb, 0.01);
    }

    [Fact]
    public void In_zero_span_noise_gives_its_power_and_not_its_peaks_from_one_sweep()
    {
        using var analyser = new EmulatedSpectrumAnalyser(Fsv) { Pattern = 40, CrestDb = 8 };
        using var sounder = Connect(analyser, new() { Measures = Measures.Power });
        Assert.Equal(-32, sounder.Read(default).LevelDb, 0.01);

        analyser.SpanHz = 0;
        var sweeps = analyser.Sweeps;
        Assert.Equal(-40 + 10 * Math.Log10(1.2 / 3), sounder.Read(default).LevelDb, 0.01);
        Assert.Equal(sweeps + 1, analyser.Sweeps);
    }

    [Theory]
    [InlineData(true, 4)]
    [InlineData(false, 64)]
    public void A_power_sensors_averaging_count_is_replaced_only_if_it_was_automatic(bool automatic, int count)
    {
        using var sensor = new EmulatedPowerSensor
        {
            Pattern = 60,
            CountIsAutomatic = automatic,
            Count = 64,
        };
        using var sounder = Connect(sensor, new() { Measures = Measures.Power });
        Assert.Equal(-60, sounder.Read(default).LevelDb, 0.01);
        Assert.Equal(count, sensor.Count);
        Assert.Equal(automatic, sounder.Notes.Any(note => note.Contains("averaging count")));
    }

    [Fact]
    public void An_instrument_without_phase_measures_power_once_the_settings_can_tell()
    {
        using var analyser = new EmulatedSpectrumAnalyser(Fsv);
        using var sounder = Connect(analyser);
        Assert.Contains("Set Sounder:Measures to Power", Fault(sounder));
        var named = new SounderSettings { Driver = SounderDriver.Scpi, Instrument = Instrument.Fsv };
        Assert.Equal(Measures.Power, named.Measured());
        Assert.Throws<InputException>(() => (named with { Measures = Measures.Response }).Measured());
    }

    [Fact]
    public void A_power_sensor_is_awaited_and_its_negative_watts_are_no_reading()
    {
        using var sensor = new EmulatedPowerSensor();
        using var sounder = Connect(sensor, new() { Measures = Measures.Power });
        foreach (var pattern in new[] { 30, 50, 40 })
        {
            sensor.Pattern = pattern;
            Assert.Equal(-pattern, sounder.Read(default).LevelDb, 0.01);
        }

        sensor.OffsetWatts = -1e-6;
        Assert.Contains("below the noise", Fault(sounder));
    }

    [Theory]
    [InlineData("Dbm", -40 - 3.9794)]
    [InlineData("Dbw", -10 - 3.9794)]
    public void A_custom_family_takes_its_commands_and_unit_from_the_settings(string unit, double levelDbm)
    {
        using var analyser = new EmulatedSpectrumAnalyser("Acme,SA1,1,1") { Pattern = 40 };
        ScpiSettings commands = new()
        {
            Setup = ["INIT:CONT OFF", "*OPC?", "UNIT:POW DBM", "DISP:TRAC1:MODE WRIT"],
            Trigger = "INIT",
            Query = "TRAC? TRACE1",
            Unit = Enum.Parse<ScpiUnit>(unit),
        };
        using (var sounder = Connect(analyser, new() { Instrument = Instrument.Custom, Scpi = commands }))
        {
            Assert.Equal(levelDbm, sounder.Read(default).LevelDb, 0.01);
            Assert.Contains("3 power readings in dB", Assert.Single(sounder.Notes));
        }

        using var mistyped = Connect(
            analyser,
            new() { Instrument = Instrument.Custom, Scpi = commands with { Setup = ["INIT:CNOT OFF"] } }
        );
        Assert.Contains("-113,\"Undefined header;INIT:CNOT OFF\"", Fault(mistyped));
    }

    [Theory]
    [InlineData("W", -40)]
    [InlineData("Mw", -70)]
    public void A_custom_power_can_be_linear(string unit, double levelDbm)
    {
        using var sensor = new EmulatedPowerSensor { Pattern = 40 };
        ScpiSettings commands = new()
        {
            Setup = ["UNIT:POW W", "SENS:AVER:TCON REP"],
            Trigger = "INIT:IMM",
            Query = "FETCH?",
            Unit = Enum.Parse<ScpiUnit>(unit),
        };
        using var sounder = Connect(sensor, new() { Instrument = Instrument.Custom, Scpi = commands });
        Assert.Equal(levelDbm, sounder.Read(default).LevelDb, 0.01);
    }

    [Fact]
    public void A_custom_response_has_its_frequencies()
    {
        using var analyser = new EmulatedAnalyser("FieldFox");
        ScpiSettings commands = new()
        {
            Setup = ["CALC:PAR1:DEF S21", "CALC:PAR1:SEL", "INIT:CONT 0", "SENS:AVER:COUN 1"],
            Trigger = "INIT",
            Query = "CALC:DATA:SDATA?",
            FrequencyQuery = "SENS:FREQ:DATA?",
            Unit = ScpiUnit.Complex,
        };
        using var sounder = Connect(analyser, new() { Instrument = Instrument.Custom, Scpi = commands });
        AssertFollowsPatterns(analyser, sounder);
    }

    [Theory]
    [InlineData(true, "", "Sounder:Scpi:Query is not set")]
    [InlineData(true, "READ? \u201Cx\u201D", "curly quote")]
    [InlineData(false, "READ?", "Set Sounder:Instrument to Custom")]
    public void Custom_commands_are_checked_before_connecting(bool custom, string query, string message)
    {
        SounderSettings settings = new()
        {
            Driver = SounderDriver.Scpi,
            Address = "tcp://127.0.0.1:1",
            Instrument = custom ? Instrument.Custom : null,
            Scpi = new() { Query = query == "" ? null : query },
        };
        Assert.Contains(message, Assert.Throws<InputException>(() => Sounding.Create<ISounder>(settings)).Message);
    }

    [Fact]
    public void A_noisy_instruments_old_trace_is_taken_again_or_refused()
    {
        using var analyser = new EmulatedAnalyser("Znb");
        using var sounder = Connect(analyser);
        sounder.Read(default);
        analyser.Pattern = 2;
        analyser.TriggersToLose = 2;
        Assert.Equal(2, sounder.Read(default).Response[0].Real, 0.01);
        Assert.Equal(1, sounder.DroppedFrames);
        Assert.Contains("taken again", Assert.Single(sounder.Notes));

        analyser.Pattern = 3;
        analyser.TriggersToLose = 6;
        Assert.Contains("stale", Fault(sounder));
        Assert.Contains("stale", Fault(sounder));
        Assert.Equal(3, sounder.Read(default).Response[0].Real, 0.01);
    }

    [Fact]
    public void A_noiseless_instrument_may_repeat_itself_but_not_in_silence()
    {
        using var analyser = new EmulatedAnalyser("Znb") { Noise = 0 };
        using var sounder = Connect(analyser);
        Assert.Equal(sounder.Read(default).Response, sounder.Read(default).Response);
        Assert.Contains("bit for bit", Assert.Single(sounder.Notes));
        Assert.Equal(0, sounder.DroppedFrames);
    }

    [Fact]
    public void Whole_decibels_repeat_without_a_second_measurement_and_only_a_long_run_is_noted()
    {
        using var sensor = new EmulatedPowerSensor
        {
            Noise = 0,
            Pattern = 47,
            CountIsAutomatic = false,
            Count = 1,
        };
        using var sounder = Connect(sensor, new() { Instrument = Instrument.Nrp });
        for (var reading = 1; reading <= 16; reading++)
        {
            Assert.Empty(sounder.Notes);
            Assert.Equal(-47, sounder.Read(default).LevelDb, 1e-6);
            Assert.Equal(reading, sensor.Sweeps);
        }

        Assert.Contains("all the same", Assert.Single(sounder.Notes));
    }

    [Fact]
    public void The_instruments_own_error_text_is_passed_on()
    {
        using var analyser = new EmulatedAnalyser("Znb");
        using (var wrongFamily = Connect(analyser, new() { Instrument = Instrument.Pna }))
        {
            Assert.Contains("refused its set-up with -113,\"Undefined header;CALC1:PAR:EXT", Fault(wrongFamily));
        }

        using var sounder = Connect(analyser, new() { TimeoutMs = 2000 });
        analyser.RefusalOnce = "-213,\"Init ignored\"";
        Assert.Contains("-213,\"Init ignored\"", Fault(sounder));
        analyser.Unknown = "CALC1:DATA? SDATA";
        Assert.Contains("the instrument says -113,\"Undefined header;CALC1:DATA? SDATA\"", Fault(sounder));
    }

    [Fact]
    public void A_late_reply_never_answers_the_next_query()
    {
        using var analyser = new EmulatedAnalyser("Pna");
        using var sounder = Connect(analyser, new() { TimeoutMs = 2000 });
        sounder.Read(default);
        analyser.Pattern = 2;
        analyser.StallOnce = "CALC1:DATA? SDATA";
        Assert.Contains("no answer", Fault(sounder));
        analyser.Pattern = 3;
        Assert.Equal(3, sounder.ReadPatiently().Response[0].Real, 0.01);
    }

    [Fact]
    public void An_analyser_that_does_not_tell_its_frequencies_still_measures()
    {
        using var analyser = new EmulatedAnalyser("Pna") { Unknown = "SENS1:X?" };
        using var sounder = Connect(analyser);
        Assert.Null(sounder.Read(default).FrequencyHz);
        Assert.Contains("no frequencies", Assert.Single(sounder.Notes));
    }

    [Fact]
    public void Damaged_blocks_and_traces_are_refused_without_a_crash()
    {
        var random = new Random(1);
        byte[][] replies =
        [
            [.. "#232"u8, .. Enumerable.Repeat((byte)'\n', 33)],
            [.. "+1.2E-003,-4,5,6\n"u8],
        ];
        foreach (var reply in replies)
        {
            Fuzz.Run(reply, random, bytes =>
                Sweeps.OfSpectrum(new ScpiConnection(new CannedLink(bytes), 0).QueryNumbers("X?"), false, _ => 1, new())
            );
        }

        Fuzz.Run([.. "[1e+09,0.4,-0.1],[2e+09,0.5,1e-3]"u8], random, bytes =>
            LibreVna.ParseTrace(Encoding.Latin1.GetString(bytes))
        );
    }

    private static IReadingSounder Connect(LineServer instrument, SounderSettings settings = null) =>
        Sounding.Create<IReadingSounder>(
            (settings ?? new() { TimeoutMs = 60_000 }) with
            {
                Driver = SounderDriver.Scpi,
                Address = instrument.Address,
            }
        );

    private static string Fault(IReadingSounder sounder) =>
        Assert.Throws<DeviceException>(() => sounder.Read(default)).Message;

    private static void AssertFollowsPatterns(LineServer instrument, IReadingSounder sounder)
    {
        for (var pattern = 1; pattern <= 8; pattern++)
        {
            instrument.Pattern = pattern;
            var reading = sounder.Read(default);
            Assert.All(reading.Response, point => Assert.Equal(pattern, point.Real, 0.01));
            Assert.Equal([0, 1, 2], reading.Response.Select(point => point.Imaginary));
            Assert.Equal([1e9, 2e9, 3e9], reading.FrequencyHz);
        }

        // No trigger was lost and made up for.
        Assert.Equal(0, sounder.DroppedFrames);
    }

    private sealed class CannedLink(byte[] reply) : MemoryStream(reply), IByteLink
    {
        public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation) => Read(buffer);

        public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation) { }
    }
}
