using IrsController.Beamforming;
using IrsController.IO;
using IrsController.Rigs.Scripts;
using IrsController.Surfaces.Script;

namespace IrsController.Surfaces.Tests;

public sealed class ScriptBoardTests : IDisposable
{
    private static readonly byte[] States = [0, 3, 1, 2];

    private readonly ScratchFolder folder = new();

    private static BoardSettings Settings =>
        new()
        {
            Driver = SurfaceDriver.Script,
            Command = TestScript.Python,
            Arguments = ["device.py"],
            Elements = 4,
            PhaseBits = 2,
            TimeoutMs = 20_000,
        };

    [SkippableFact]
    public void The_script_runs_in_the_settings_folder_with_its_arguments_as_they_are()
    {
        TestScript.Write(folder, "json.dump([sys.argv[1:], request['states']], open('got', 'w'))\nsay(ok=True)");
        using var board = Connect(Settings with { Arguments = ["device.py", "a b", "$HOME;*", "--help", ""] });
        board.Apply(States, default);
        Assert.Equal("""[["a b", "$HOME;*", "--help", ""], [0, 3, 1, 2]]""", File.ReadAllText(folder.PathOf("got")));
    }

    [SkippableFact]
    public void Only_the_first_answer_may_take_longer_than_the_time_out()
    {
        TestScript.Write(folder, "if n == 1: say(ok=True)", atStart: "time.sleep(0.5)");
        using var board = Connect(Settings with { TimeoutMs = 50 });
        board.Apply(States, default);
        Assert.Contains("did not answer within 50 ms. If it needs longer, raise Surface:TimeoutMs", Fault(board));
    }

    [SkippableTheory]
    [InlineData("say(error='no ACK')", "reported an error: no ACK")]
    [InlineData("say(ok=True, error={'code': 5})", "reported an error: {\"code\": 5}")]
    [InlineData("say(error='\\udcff NaN')", "reported an error: \"\\udcff NaN\"")]
    [InlineData("say(ok=False)", "did not confirm")]
    [InlineData("say(ok='false')", "did not confirm")]
    [InlineData("say(powerDbm=-60)", "did not confirm")]
    [InlineData("import no_such_library", "No module named 'no_such_library'")]
    [InlineData("sys.exit(0)", "ended with exit code 0")]
    [InlineData("os.kill(os.getpid(), 9)", "was ended by signal 9")]
    [InlineData("os.close(1)", "closed its input or output")]
    [InlineData("subprocess.Popen(['sleep', '600'])\nos._exit(4)", "ended with exit code 4")]
    public void Anything_but_ok_is_a_fault_that_gives_the_cause(string onRequest, string cause)
    {
        TestScript.Write(folder, onRequest);
        using var board = Connect(Settings);
        Assert.Contains(cause, Fault(board));
    }

    [SkippableFact]
    public void A_script_that_died_between_updates_fails_verification()
    {
        TestScript.Write(folder, "say(ok=True)\nwhile not os.path.exists('die'): time.sleep(0.01)\nsys.exit('no USB')");
        using var board = Connect(Settings);
        board.Apply(States, default);
        board.Verify(States, default);
        folder.Write("die", "");

        // A process leaves its folder a moment before its parent can see that it has ended.
        Exception fault = null;
        Wait.Until(() => (fault = Record.Exception(() => board.Verify(States, default))) is not null);
        Assert.Contains("no USB", Assert.IsType<DeviceException>(fault).Message);
    }

    [SkippableFact]
    public void An_interrupted_update_cannot_land_after_the_next()
    {
        TestScript.Write(
            folder,
            "threading.Timer(0.5 if n == 1 else 0, apply, [request]).start()",
            atStart: """
            import threading
            def apply(request):
                print(request['states'], file=open('applied', 'a'), flush=True)
                sys.stdout.write(json.dumps({'id': request['id'], 'ok': True}) + '\n')
            """
        );
        using var board = Connect(Settings);
        Assert.ThrowsAny<OperationCanceledException>(() => board.Apply([1, 1, 1, 1], new(canceled: true)));
        board.Apply(States, default);
        Assert.Equal(["[1, 1, 1, 1]", "[0, 3, 1, 2]"], File.ReadAllLines(folder.PathOf("applied")));
    }

    [SkippableFact]
    public void A_script_that_offers_read_back_is_held_to_it()
    {
        TestScript.Write(folder, "say(ok=True, canReadBack=True, states=[0, 3, 1, 2] if n < 3 else [0, 0, 0, 0])");
        using var board = Connect(Settings);
        board.Apply(States, default);
        board.Verify(States, default);
        Assert.Contains("read back other", Assert.Throws<DeviceException>(() => board.Verify(States, default)).Message);
    }

    [SkippableFact]
    public void The_largest_pattern_arrives_whole_and_cannot_block_on_a_script_that_stopped_reading()
    {
        TestScript.Write(folder, "say(ok=request['states'] == [255] * 65536)\ntime.sleep(600)");
        var states = Enumerable.Repeat((byte)255, Limits.MaxElements).ToArray();
        using (var board = Connect(Settings with { Elements = states.Length, PhaseBits = 8, TimeoutMs = 100 }))
        {
            board.Apply(states, default);
            Assert.Contains("did not read its input", Fault(board, states));
        }

        Assert.Empty(TestScript.RunningIn(folder));
    }

    [SkippableFact]
    public void Closing_lets_a_script_tidy_up()
    {
        TestScript.Write(
            folder,
            "say(ok=True)",
            atStart: "import atexit\natexit.register(os.mkdir, 'tidy')\nsignal.signal(15, signal.SIG_IGN)"
        );
        using (var board = Connect(Settings))
        {
            board.Apply(States, default);
        }

        Assert.True(Directory.Exists(folder.PathOf("tidy")));
    }

    [SkippableFact]
    public void A_shell_script_beside_the_settings_needs_only_to_be_executable()
    {
        folder.Write("board.sh", "#!/bin/sh\nexec sed -u 's/\"states.*/\"ok\": true}/'\n");
        var settings = Settings with { Command = "board.sh", Arguments = [] };
        Assert.Contains("chmod +x", Assert.Throws<DeviceException>(() => Connect(settings)).Message);
        Command.Run("chmod", "+x", folder.PathOf("board.sh")).Succeeded();
        using var board = Connect(settings);
        board.Apply(States, default);
    }

    [SkippableFact]
    public void Wrong_settings_are_named()
    {
        var oneLine = Settings with { Command = "python3 board.py" };
        Assert.Contains("go in Surface:Arguments", Assert.Throws<DeviceException>(() => Connect(oneLine)).Message);
        Assert.StartsWith("Surface:Command is not set", Refusal(Settings with { Command = " " }));
        Assert.StartsWith("Surface:Elements is not set", Refusal(Settings with { Elements = null }));

        string Refusal(BoardSettings settings) => Assert.Throws<InputException>(() => Connect(settings)).Message;
    }

    public void Dispose() => folder.Dispose();

    private static string Fault(IBoard board, byte[] states = null) =>
        Assert.Throws<DeviceException>(() => board.Apply(states ?? States, default)).Message;

    private IBoard Connect(BoardSettings settings) =>
        ScriptBoard.Plan(settings, "Surface", folder.Root).Connect(default);
}
