using IrsController.IO;
using IrsController.Sounders.Scpi;

namespace IrsController.Sounders.Tests.Instruments;

public sealed class VisaTests : IDisposable
{
    private const string Name = "TCPIP0::127.0.0.1::inst0::INSTR";

    private static readonly Lazy<string> RealPython = new(() => Rig.Python("pyvisa", "pyvisa_py"));

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("tcpip::Vna.lab::5025::socket", "tcp://vna.lab:5025")]
    [InlineData("TCPIP1::[fe80::1]::5025::SOCKET", "tcp://[fe80::1]:5025")]
    [InlineData("tcpip::127.0.0.1", Name)]
    [InlineData("TCPIP::127.0.0.1::instr", Name)]
    [InlineData("TCPIP::[fe80::1]::HISLIP0::INSTR", "TCPIP0::[fe80::1]::hislip0::INSTR")]
    [InlineData("usb::0x2A8D::0x5C18::My123::instr", "USB0::0x2A8D::0x5C18::My123::INSTR")]
    [InlineData("GPIB1::16", "GPIB1::16::INSTR")]
    [InlineData("asrl/dev/ttyUSB0::instr", "ASRL/dev/ttyUSB0::INSTR")]
    [InlineData("ASRL3", "ASRL3::INSTR")]
    [InlineData("My_VNA", "My_VNA")]
    [InlineData("RSNRP::0x0095::104015::INSTR", "RSNRP::0x0095::104015::INSTR")]
    [InlineData("GPIB-VXI0::9::INSTR", "GPIB-VXI0::9::INSTR")]
    [InlineData("visa://lab-pc/ASRL1::INSTR", "visa://lab-pc/ASRL1::INSTR")]
    [InlineData("visa://lab-pc/TCPIP::vna::5025::SOCKET", "visa://lab-pc/TCPIP::vna::5025::SOCKET")]
    [InlineData("fe80::1", "refused")]
    [InlineData("192.168.1.20:5025", "refused")]
    [InlineData("TCPIP::vna::SOCKET", "refused")]
    [InlineData("TCPIP::vna::70000::SOCKET", "refused")]
    [InlineData("GPIB0::INSTR", "refused")]
    public void An_address_is_spelt_out_in_full_or_refused(string given, string expected) =>
        Assert.Equal(expected, InstrumentAddress.TryParse(given)?.Name ?? "refused");

    [Fact]
    public void A_socket_name_needs_no_Python()
    {
        using var analyser = new EmulatedAnalyser("Pna") { Pattern = 5, Noise = 0 };
        using var sounder = Connect("no-such-python", $"TCPIP::127.0.0.1::{new Uri(analyser.Address).Port}::SOCKET");
        Assert.Equal(5, sounder.Read(default).Response[0].Real);
    }

    [SkippableFact]
    public void Long_binary_blocks_pass_through_PyVISA_and_an_instrument_that_stalls_or_hangs_is_tried_again()
    {
        // The bytes of 3.25 hold an LF, and the sweep is longer than one read.
        double[] axis = [3.25, .. Enumerable.Range(1, 1000).Select(k => 1e9 + k)];
        using var analyser = new EmulatedAnalyser("Pna") { Axis = axis, Pattern = 2 };
        using var server = new Vxi11Server(analyser);
        using var sounder = Connect(PythonFor(server), timeoutMs: 2000);
        var reading = sounder.ReadPatiently();
        Assert.Equal(axis, reading.FrequencyHz);
        Assert.Equal(Enumerable.Range(0, 1001), reading.Response.Select(point => (int)point.Imaginary));
        Assert.Equal($"Keysight Technologies,N5222B,MY1,A.13 at {Name}, S21", sounder.Identity);
        Assert.Equal(0, server.QueryErrors);

        analyser.Unknown = "CALC1:DATA? SDATA";
        Assert.Matches("no answer to CALC1:DATA. SDATA within 2000 ms; the instrument says -113", Fault(sounder));
        analyser.Unknown = null;
        server.HangsOnce = true;
        Assert.StartsWith(Name, Fault(sounder));
        analyser.Pattern = 7;
        Assert.Equal(7, sounder.ReadPatiently().Response[0].Real, 0.01);
    }

    [SkippableFact]
    public void Receivers_that_spell_one_instrument_differently_take_turns_and_keep_their_Python()
    {
        using var analyser = new EmulatedAnalyser("Znb") { Pattern = 3 };
        using var server = new Vxi11Server(analyser);
        var bob = new ReceiverSettings
        {
            Driver = SounderDriver.Scpi,
            Address = Name,
            Python = PythonFor(server),
            TimeoutMs = 60_000,
        };
        var eve = bob with { Address = "tcpip::127.0.0.1::instr", Parameter = "S31" };
        using var sounder = Sounding.Create<IReadingSounder>(
            new()
            {
                Receivers = new Dictionary<string, ReceiverSettings> { ["bob"] = bob, ["eve"] = eve },
            }
        );
        sounder.Read(default);
        analyser.Pattern = 4;
        Assert.Equal([4, 400], sounder.Read(default).Receivers.Select(each => (int)each.Reading.Response[0].Real));
        Assert.Equal(2, File.ReadAllLines(folder.PathOf("starts")).Length);
    }

    [SkippableTheory]
    [InlineData(
        "sys.modules['pyvisa'] = None",
        @"/python cannot import.*-m venv.*pip install .pyvisa-py\[usb,serial]>=0.8.*Sounder:Python"
    )]
    [InlineData("os.environ['PYVISA_LIBRARY'] = '@absent'", "finds no VISA library.*pip install")]
    [InlineData("os._exit(3)", "exit code 3.*Sounder:Python")]
    public void What_Python_lacks_is_named_with_its_remedy(string flaw, string expected)
    {
        using var sounder = Connect(PythonWith(flaw));
        Assert.Matches(expected, Fault(sounder));
    }

    [SkippableFact]
    public void A_Python_that_is_missing_or_never_returns_is_a_fault()
    {
        using var missing = Connect("no-such-python");
        Assert.Matches("'no-such-python' cannot be started.*Sounder:Python", Fault(missing));
        using var stuck = Connect(PythonWith("import time; time.sleep(600)"), timeoutMs: 10, startTimeoutMs: 10);
        Assert.Contains("did not return in time", Fault(stuck));
    }

    [SkippableTheory]
    [InlineData(601)]
    [InlineData(2001)]
    public void A_long_trace_and_replies_without_a_line_feed_come_over_USB(int points)
    {
        double[] axis = [.. Enumerable.Range(0, points).Select(k => 1e9 + k)];
        using var analyser = new EmulatedAnalyser("Pna") { Axis = axis, Pattern = 2 };
        using var sounder = Connect(PythonWith(StandInBuses.Usb(analyser)), "USB::0x2A8D::0x5C18::MY1::INSTR");
        var reading = sounder.Read(default);
        Assert.Equal(axis, reading.FrequencyHz);
        Assert.Equal(Enumerable.Range(0, points), reading.Response.Select(point => (int)point.Imaginary));
    }

    [SkippableFact]
    public void Python_may_take_the_time_out_that_GPIB_has_rounded_up()
    {
        // 3.5 s become 10, and the instrument's reply after 6 s is past the 2 s of grace on the shorter time.
        using var analyser = new EmulatedAnalyser("Pna");
        var slow = "\nimport time\nread = Gpib.read\nGpib.read = lambda *given: time.sleep(6) or read(*given)";
        using var bridge = new Scpi.Visa.VisaBridge(
            InstrumentAddress.TryParse("GPIB::16"),
            new SounderSettings
            {
                Python = PythonWith(StandInBuses.Gpib(analyser) + slow),
                TimeoutMs = 3500,
                StartTimeoutMs = 60_000,
            },
            folder.Root
        );
        using var link = bridge.Open(default);
        link.Write("*IDN?\n"u8, Deadline.InMs(3500), default);
        var reply = new byte[8];
        link.Read(reply, Deadline.InMs(3500), default);
        Assert.Equal("Keysight"u8, reply);
    }

    [SkippableTheory]
    [InlineData("ASRL3", "ASRL/dev/ttyUSB0::INSTR")]
    [InlineData("TCPIP::[::1]::INSTR", "Use the host's name")]
    [InlineData("USB::0x2A8D::0x5C18::MY1::INSTR", "udev rule")]
    public void A_name_that_does_not_open_gets_the_remedy_for_its_kind(string address, string remedy)
    {
        using var sounder = Connect(PythonWith("sys.modules['usb'] = None"), address);
        Assert.Contains(remedy, Fault(sounder));
    }

    public void Dispose() => folder.Dispose();

    private static string Fault(IReadingSounder sounder) =>
        Assert.Throws<DeviceException>(() => sounder.Read(default)).Message;

    private static IReadingSounder Connect(
        string python,
        string address = Name,
        int timeoutMs = 60_000,
        int startTimeoutMs = 60_000
    ) =>
        Sounding.Create<IReadingSounder>(
            new()
            {
                Driver = SounderDriver.Scpi,
                Address = address,
                Python = python,
                TimeoutMs = timeoutMs,
                StartTimeoutMs = startTimeoutMs,
            }
        );

    /// <summary>The port mapper's own port, 111, needs root and cannot be shared between tests.</summary>
    private string PythonFor(Vxi11Server server) =>
        PythonWith($"import pyvisa_py.protocols.rpc as rpc; rpc.PMAP_PORT = {server.Port}");

    /// <summary>
    /// A Python that runs this line first, and notes each of its starts. Like the launcher of pyenv-win, it keeps only
    /// the first line of an argument, and at most the 8,191 characters of cmd.exe.
    /// </summary>
    private string PythonWith(string line)
    {
        Rig.RequireLinux();
        folder.Write("sitecustomize.py", $"import os, sys\n{line}\n");
        var python = folder.PathOf("python");
        var text = folder.Write(
            "python.txt",
            $"#!/bin/sh\necho >>{folder.PathOf("starts")}\n"
                + $"PYTHONPATH={folder.Root} PYVISA_LIBRARY=@py exec {RealPython.Value} \"$1\" "
                + "\"$(printf %s \"$2\" | head -n 1 | head -c 8000)\"\n"
        );

        // Another process copies it, since a file that a forked test still has open for writing cannot be run.
        Rigs.Command.Run("install", text, python).Succeeded();
        return python;
    }
}
