using IrsController.Benches.Loop;
using IrsController.Control.State;
using IrsController.Control.Status;
using IrsController.IO;
using IrsController.Sounders;
using IrsController.Surfaces;

namespace IrsController.Control.Tests;

/// <summary>
/// Random requests, reloads, faults and stops, most without waiting for the one before. The model is only this:
/// commands count in the order they were sent, and a refused one changes nothing.
/// </summary>
public sealed class LoopModelTests : IDisposable
{
    private readonly MockLab lab = new();
    private readonly List<Sent> sent = [];
    private readonly List<string> story = [];

    /// <summary>The patterns that may be held now, as text, with "" for no hold.</summary>
    private HashSet<string> possible = [""];
    private Measures? measures = Measures.Response;
    private Task reloading = Task.CompletedTask;
    private RunningLoop loop;
    private Random random;

    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(1, int.Parse(Environment.GetEnvironmentVariable("LOOP_SEEDS") ?? "12"))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task The_surface_ends_on_the_intent_and_nothing_acknowledged_is_undone(int seed)
    {
        random = new(seed);
        var jitter = new Random(~seed);
        lab.Top.DuringApply = _ => Thread.Sleep(jitter.Next(2));
        loop = new(lab.Devices(measures));
        for (var round = 0; round < 8; round++)
        {
            for (var step = random.Next(1, 12); step > 0; step--)
            {
                await Act();
                Thread.Sleep(random.Next(3) == 0 ? random.Next(8) : 0);
            }

            await (random.Next(3) == 0 ? StopAndStartAgain() : MendAndCompare());
        }

        await MendAndCompare();
    }

    public void Dispose()
    {
        loop?.Dispose();
        lab.Dispose();
    }

    private static string Text(byte[] states) => string.Concat(states);

    private async Task Act()
    {
        var pattern = random.RandomPattern(MockLab.Elements, 1);
        var board = random.Next(2) == 0 ? lab.Top : lab.Bottom;
        var controller = loop.Controller;
        var gone = random.Next(4) == 0 ? new CancellationTokenSource(random.Next(4)).Token : default;
        var choice = random.Next(12);
        story.Add($"{choice}:{Text(pattern)}");
        switch (choice)
        {
            case 0 or 1:
                Send(async () => Text((await loop.Set(pattern, gone)).States));
                break;
            case 2:
                Send(async () => Text((await controller.HoldPresentPattern(gone)).States));
                break;
            case 3:
                // A measure holds its pattern first, so one that fails may leave that.
                Send(
                    async () => Text((await controller.Measure(pattern, controller.Model, default, gone)).States),
                    Text(pattern)
                );
                break;
            case 4 or 5:
                Send(async () => Released(await controller.Resume(gone)));
                break;
            case 6:
                Send(async () => Released(await controller.Train(new(), gone)));
                break;
            case 7:
                await reloading;
                measures = new Measures?[] { null, Measures.Channel, Measures.Response }[random.Next(3)];
                reloading = controller.Switch(
                    lab.Devices(measures, random.Next(2) == 0 ? controller.Devices.Surface : null)
                );
                break;
            case 8:
                board.Plugged = !board.Plugged;
                break;
            case 9:
                board.Reboot();
                break;
            case 10:
                lab.SounderWorks = !lab.SounderWorks;
                break;
            default:
                await Record.ExceptionAsync(() => controller.GetPattern(gone));
                break;
        }

        static string Released(DaemonStatus status) => status.Mode == Mode.Manual ? "still held" : "";
    }

    private void Send(Func<Task<string>> request, string ifRefused = null) => sent.Add(new(request(), ifRefused));

    private async Task FoldAnswers()
    {
        foreach (var (answer, ifRefused) in sent)
        {
            try
            {
                possible = [await answer.WaitAsync(Wait.HangLimit)];
            }
            catch (Exception error) when (error is DeviceException or ConflictException)
            {
                possible.UnionWith(ifRefused is null ? [] : [ifRefused]);
            }
        }

        sent.Clear();
        Assert.True(await Record.ExceptionAsync(() => reloading) is null or DeviceException);
        reloading = Task.CompletedTask;
        Assert.All(loop.Readings, each => Assert.Equal(MockLab.LevelDb(each.States), each.Reading.LevelDb, 1e-9));
    }

    private async Task MendAndCompare()
    {
        story.Add("mend");
        await FoldAnswers();
        lab.Top.Plugged = true;
        lab.Bottom.Plugged = true;
        lab.SounderWorks = true;
        loop.Idle(TimeSpan.FromSeconds(2));
        var cycles = loop.Status.Cycles;
        var status = loop.Until(now =>
            now.Surface.Confirmed
            && now.Mode is not (Mode.Starting or Mode.Training)
            && (now.Mode != Mode.Tracking || measures is null || now.Cycles > cycles)
        );
        ExpectHold(status.Mode == Mode.Manual ? Text(status.Pattern.States) : "");
        Assert.Equal(status.Mode == Mode.Manual || measures is null ? status.Pattern.States : MockLab.Best, lab.Held);
    }

    private async Task StopAndStartAgain()
    {
        story.Add("stop");
        var wasStarted = loop.Status.Mode != Mode.Starting;
        var fault = await Record.ExceptionAsync(loop.Stop);
        var allPlugged = lab.Top.Plugged && lab.Bottom.Plugged;
        Assert.True(fault is null || (fault is DeviceException && !allPlugged), $"{fault}");
        await FoldAnswers();
        if (wasStarted || File.Exists(lab.SavedPath))
        {
            var saved = SavedPattern.ReadAll(lab.SavedPath)[0];
            ExpectHold(saved.Held ? Text(saved.States) : "");

            // A reboot that the loop had no time to notice leaves zeros, but nothing may leave a probe or a refused
            // pattern.
            foreach (
                var (board, part) in new[] { lab.Top, lab.Bottom }
                    .Zip(saved.States.Chunk(4))
                    .Where(each => each.First.Plugged && allPlugged)
            )
            {
                Assert.True(Text(board.Held) == Text(part) || Text(board.Held) == "0000", string.Join(' ', story));
            }
        }

        loop.Dispose();
        loop = new(lab.Devices(measures, onExit: ExitAction.Hold));
    }

    private void ExpectHold(string found)
    {
        Assert.True(
            possible.Contains(found),
            $"'{found}' is not '{string.Join("' or '", possible)}' after {string.Join(' ', story)}"
        );
        possible = [found];
    }

    private sealed record Sent(Task<string> Answer, string IfRefused);
}
