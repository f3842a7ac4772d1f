using System.Text;
using IrsController.IO.Scripts;
using Microsoft.Extensions.Time.Testing;

namespace IrsController.IO.Tests;

public sealed class ScriptTextTests
{
    [SkippableFact]
    public void A_script_that_is_started_as_on_macOS_outlives_a_Ctrl_C()
    {
        const string Script = "import os, signal, sys; os.kill(os.getpid(), signal.SIGINT); print(sys.argv[1])";
        var command = ScriptProcess.DeafToTheTerminal([Rigs.Scripts.TestScript.Python, "-c", Script, "two $words"]);
        Assert.Equal("two $words", Command.Run(command[0], command[1..]).Succeeded().Trim());
    }

    [Fact]
    public void The_log_takes_a_burst_and_then_says_how_much_it_left_out()
    {
        var time = new FakeTimeProvider();
        var log = new ScriptLog("radio.py", time);
        var logged = new List<string>();
        ScriptLog.SendTo(logged.Add);
        Array.ForEach([.. Enumerable.Repeat("O", 1000)], log.Write);
        Assert.Equal(100, logged.Count);
        time.Advance(TimeSpan.FromSeconds(2));
        log.Write("tuned");
        log.Write("O");
        ScriptLog.SendTo(null);
        Assert.Equal(["radio.py: tuned (900 lines before this one were not logged.)"], logged.Skip(100));
    }

    [Fact]
    public void A_damaged_line_is_an_answer_or_noise_and_never_a_crash()
    {
        var random = new Random(1);
        var sound = Encoding.UTF8.GetBytes("""{"id": 8, "\ud800": 1, "re": [NaN, 1e3], "error": "a \"NaN\" \udcff"}""");
        var answers = Enumerable.Range(0, 3000).Select(_ => ScriptAnswer.Parse(Damage.Mutate(sound, random))).ToArray();
        Assert.Contains(null, answers);
        Assert.NotEmpty(answers.OfType<ScriptAnswer>().Select(answer => (answer.Error, answer["im"])).ToArray());
    }
}
