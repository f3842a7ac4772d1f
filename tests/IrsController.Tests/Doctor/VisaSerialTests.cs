using System.Text;

namespace IrsController.Tests.Doctor;

public sealed class VisaSerialTests
{
    [SkippableFact]
    public async Task A_meter_on_an_ASRL_name_is_read_through_PyVISA_and_the_byte_log_shows_only_its_own_bytes()
    {
        using var folder = new ScratchFolder();
        var port = folder.PathOf("tty");
        using var pty = new Pty(port);
        string[] settings =
        [
            "Driver=Scpi",
            $"Address=asrl{port}::instr",
            $"Python={Rig.Python("pyvisa", "pyvisa_py", "serial")}",
            "BaudRate=19200",
            "TimeoutMs=60000",
            "Instrument=Custom",
            "Scpi:Query=POW?",
            "Scpi:CheckErrors=false",
        ];
        var start = Irsctl.StartInfo([
            "doctor",
            "--trace",
            "--config",
            folder.Write("s.json", """{"Http": {"Url": ""}, "State": {"Directory": "state"}}"""),
            .. settings.SelectMany(setting => new[] { "--set", $"Sounder:{setting}" }),
        ]);
        var doctor = Task.Run(() => Command.Run(start));
        for (var heard = ""; !doctor.IsCompleted; )
        {
            heard += Encoding.ASCII.GetString(pty.Read(20));
            if (heard is "*IDN?\n" or "POW?\n")
            {
                pty.Write(Encoding.ASCII.GetBytes(heard == "POW?\n" ? "-41.25\n" : "Acme,Meter,1,2\n"));
                heard = "";
            }
        }

        var result = await doctor;
        Assert.Contains($"Acme,Meter,1,2 at ASRL{port}::INSTR: -41.25 dBm", result.Succeeded());
        Assert.Contains($"ASRL{port}::INSTR <- \"POW?\\n\"", result.Errors);
        Assert.Contains($"ASRL{port}::INSTR -> \"-41.25\\n\"", result.Errors);
        Assert.DoesNotContain("\"id\"", result.Errors);
        Assert.Contains("speed 19200 baud", Command.Run("stty", "-F", port).Succeeded());
    }
}
