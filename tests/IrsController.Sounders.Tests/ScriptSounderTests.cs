using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Rigs.Scripts;
using IrsController.Sounders.Script;

namespace IrsController.Sounders.Tests;

public sealed class ScriptSounderTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    [SkippableFact]
    public void Noise_of_any_kind_or_size_is_never_a_reading()
    {
        using var sounder = Sounder(
            """
            print(line, 'x' * 300_000, '{' + ' ' * 20_000_000, '{"id": [], "ok": 1}', sep='\n')
            print('about to say', json.dumps({'id': request['id'], 'powerDbm': -1}))
            print(json.dumps({'id': request['id'] + 1, 'powerDbm': -2}))
            print(json.dumps({'id': request['id'], 'powerDbm': -3}), file=sys.stderr)
            os.write(2, bytes(range(256)) * 1000)
            os.write(1, b'\xff\x00\n 50%\r')
            os.write(1, b'\xef\xbb\xbf {"powerDbm": -6.15e1, "error": null, "id": %d.0} \r\n' % request['id'])
            say(powerDbm=-4)
            """
        );
        Assert.Equal(-61.5, sounder.Read(default).LevelDb);
    }

    [SkippableFact]
    public void A_late_answer_is_dropped_and_the_script_keeps_running()
    {
        using var sounder = Sounder(
            "while n == 2 and not os.path.exists('go'): time.sleep(0.01)\nsay(powerDbm=-n)",
            timeoutMs: 1500
        );
        Assert.Equal(-1, sounder.Read(default).LevelDb);
        Assert.Contains("did not answer within 1500 ms", Fault(sounder));
        folder.Write("go", "");
        Assert.Equal(-3, sounder.Read(default).LevelDb);
        Assert.Equal(1, sounder.DroppedFrames);
    }

    [SkippableFact]
    public void The_answer_to_a_cancelled_reading_is_not_the_next_reading()
    {
        using var sounder = Sounder("while not os.path.exists('go'): time.sleep(0.01)\nsay(powerDbm=-n)");
        Assert.ThrowsAny<OperationCanceledException>(() => sounder.Read(new(canceled: true)));
        folder.Write("go", "");
        Assert.Equal(-2, sounder.Read(default).LevelDb);
    }

    [SkippableTheory]
    [InlineData("time.sleep(600)", 2)]
    [InlineData("sys.exit()", 1)]
    [InlineData("say(error='unplugged')", ScriptSounder.FailuresBeforeRestart)]
    public void A_script_that_hangs_dies_or_keeps_failing_is_started_again(string failure, int faults)
    {
        using var sounder = Sounder($"say(powerDbm=-60) if n == 1 else {failure}", timeoutMs: 200);
        sounder.Read(default);
        for (var fault = 0; fault < faults; fault++)
        {
            Fault(sounder);
        }

        Assert.Equal(-60, sounder.Read(default).LevelDb);
    }

    [SkippableFact]
    public void A_script_that_never_answers_is_told_the_protocol_and_its_own_last_line()
    {
        using var sounder = Sounder("say(power=-60)", timeoutMs: 10, startTimeoutMs: 1500);
        var fault = Fault(sounder);
        Assert.Contains("\"powerDbm\": -61.5} with the request's id, and flush", fault);
        Assert.Contains("\"power\": -60", fault);
    }

    [SkippableFact]
    public void A_response_is_read_as_receive_by_transmit_by_subcarrier()
    {
        using var sounder = Sounder(
            "say(re=[[[1, 2, 3]], [[4, 5, 6]]], im=[[[0, 0, 0]], [[0, 0, 7]]], frequencyHz=[1e9, 2e9, 3e9])",
            Measures.Response
        );
        var reading = sounder.Read(default);
        Assert.Equal(new LinkShape(2, 1, 3), reading.Shape);
        Assert.Equal([1, 4, 2, 5, 3, new Complex(6, 7)], reading.Response);
        Assert.Equal([1e9, 2e9, 3e9], reading.FrequencyHz);
    }

    [SkippableFact]
    public void A_response_where_a_power_is_wanted_gives_its_power_and_a_note()
    {
        using var sounder = Sounder("say(re=0.06, im=-0.08)");
        var reading = sounder.Read(default);
        Assert.Equal(-20, reading.LevelDb, 1e-9);
        Assert.Null(reading.Response);
        Assert.Contains("Sounder:Measures to Response", Assert.Single(sounder.Notes));
    }

    [SkippableFact]
    public void An_ok_that_says_yes_is_a_reading_and_a_field_that_is_ignored_is_named()
    {
        using var sounder = Sounder("say(powerDbm=-n, ok=[True, 1, 'True'][n - 1], error=False, valid=False)");
        Assert.Equal([-1, -2, -3], Enumerable.Range(0, 3).Select(_ => sounder.Read(default).LevelDb));
        Assert.Contains("'valid'", Assert.Single(sounder.Notes));
    }

    [SkippableTheory]
    [InlineData("powerDbm=float('nan')", false, "\"NaN\" in \"powerDbm\"")]
    [InlineData("powerDbm=-float('inf')", false, "\"-Infinity\" in \"powerDbm\"")]
    [InlineData("powerDbm=9.9e37", false, "overload")]
    [InlineData("powerDbm=[-60, -61]", false, "Give a finite number")]
    [InlineData("powerDbm=None", false, "without a reading")]
    [InlineData("powerDbm=-60, error='overflow'", false, "reported an error: overflow")]
    [InlineData("powerDbm=-200, ok=False", false, "answered \"ok\": false")]
    [InlineData("powerDbm=0, ok='False'", false, "answered \"ok\": \"False\"")]
    [InlineData("re=1, im=0, ok=0", true, "answered \"ok\": 0")]
    [InlineData("powerDbm=-60", true, "set Sounder:Measures to Power")]
    [InlineData("re=0, im=0", true, "silence")]
    [InlineData("re=[1, 2], im=[1]", true, "\"im\" of an uneven or wrong shape")]
    [InlineData("re=[[1, 2], [3]], im=[[1, 2], [3, 4]]", true, "\"re\" of an uneven or wrong shape")]
    [InlineData("re=[], im=[]", true, "from 1 to 4096 subcarriers")]
    [InlineData("re=[1] * 4097, im=[1] * 4097", true, "from 1 to 4096 subcarriers")]
    [InlineData("re=[1, 2], im=[1, 2], frequencyHz=1e9", true, "\"frequencyHz\" of an uneven or wrong shape")]
    public void An_unusable_answer_is_a_fault_that_gives_the_cause(string fields, bool response, string cause)
    {
        using var sounder = Sounder($"say({fields})", response ? Measures.Response : Measures.Power);
        Assert.Contains(cause, Fault(sounder));
    }

    [SkippableTheory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void A_script_that_pretends_is_known_as_such_among_several_receivers(bool isSplit, bool pretends)
    {
        var script = new ReceiverSettings
        {
            Driver = SounderDriver.Script,
            Measures = Measures.Response,
            Command = TestScript.Python,
            Arguments =
            [
                folder.PathOf(TestScript.Write(folder, $"say(re=[[1], [2]], im=[[0], [0]], simulated={pretends})")),
            ],
            RxAntennas = 2,
            TimeoutMs = 60_000,
            StartTimeoutMs = 60_000,
        };
        using var sounder = Sounding.Create<IReadingSounder>(
            isSplit
                ? new()
                {
                    Driver = script.Driver,
                    Measures = script.Measures,
                    Command = script.Command,
                    Arguments = script.Arguments,
                    TimeoutMs = script.TimeoutMs,
                    StartTimeoutMs = script.StartTimeoutMs,
                    Split = [1, 1],
                }
                : new()
                {
                    Receivers = new Dictionary<string, ReceiverSettings> { ["bob"] = script, ["eve"] = script },
                }
        );
        Assert.Equal(2, sounder.Read(default).Receivers.Count);
        Assert.Equal(pretends, sounder.Pretends);
    }

    public void Dispose() => folder.Dispose();

    private static string Fault(ScriptSounder sounder) =>
        Assert.Throws<DeviceException>(() => sounder.Read(default)).Message;

    private ScriptSounder Sounder(
        string onRequest,
        Measures? measures = null,
        int timeoutMs = 60_000,
        int startTimeoutMs = 60_000
    ) =>
        new(
            new SounderSettings
            {
                Driver = SounderDriver.Script,
                Measures = measures,
                Command = TestScript.Python,
                Arguments = [TestScript.Write(folder, onRequest)],
                TimeoutMs = timeoutMs,
                StartTimeoutMs = startTimeoutMs,
            },
            folder.Root
        );
}
