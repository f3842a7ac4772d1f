using System.Collections.Concurrent;
using System.Net;
using System.Numerics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using IrsController.Formats.Arrays;
using IrsController.Rigs.Boards;

namespace IrsController.Campaigns.Tests;

/// <summary>
/// Two sweeps at once, among people who save files and settings and use the surface. The analyser turns each reading by
/// its number, so every one can be traced. LAB_SEED chooses another course of events.
/// </summary>
public sealed class BusyLabTests : IDisposable
{
    private const int Rows = 60;
    private const int Disturbances = 24;

    private readonly Random random = new(int.Parse(Environment.GetEnvironmentVariable("LAB_SEED") ?? "1"));
    private readonly ScratchFolder folder = new();
    private readonly EmulatedBoard board;
    private readonly HiddenLink link;
    private readonly RunningDaemon daemon;
    private readonly ConcurrentDictionary<int, byte[]> given = [];
    private readonly ConcurrentBag<Complex> takenByOthers = [];
    private readonly Dictionary<string, string> savedByPeople = [];
    private readonly List<Task> requests = [];
    private readonly HashSet<int> cutShort = [];
    private readonly List<string[]> patterns = [];

    public BusyLabTests()
    {
        board = new(folder.PathOf("tty"), new ProtocolFirmware(16, 1));
        link = new(board) { PhaseWanders = true };
        daemon = new(
            folder,
            [
                .. link.Settings,
                "Training:CheckDelay=false",
                "Training:WatchIntervalMs=600000",
                "Sounder:TimeoutMs=60000",
                "Recording:Directory=recordings",
            ]
        );
    }

    [SkippableFact]
    public async Task Every_reading_is_accounted_for_and_nothing_that_a_person_saved_is_lost()
    {
        daemon.StatusOnce(status => (bool)status["surface"]["confirmed"]);
        daemon.Send("POST", "/api/v1/measure");
        string[] books = [Codebook("a"), Codebook("b")];
        Action[] kinds = [SaveOver, SaveOver, CutShort, Remove, MeasureAsOther, PlayAsOther];
        var plan = Enumerable
            .Range(link.Sweeps + 1, 2 * Rows - 10)
            .OrderBy(_ => random.Next())
            .Take(Disturbances)
            .Select((number, at) => (number, at < 2 ? SaveSettings : kinds[at % kinds.Length]))
            .ToDictionary();
        link.BeforeSweep = number =>
        {
            given[number] = board.Held;

            // Until the slower sweep has begun, the other is held back.
            Wait.Until(
                () => given.Count > 1 || Directory.GetFiles(folder.PathOf("lab"), "*.npz.lock").Length == 2,
                () => daemon.Log
            );
            plan.GetValueOrDefault(number)?.Invoke();
            return true;
        };

        using var first = Sweep("a", books[0]);
        using var second = Sweep("b", books[1]);
        Complex[] filed = [.. RowsOf(first, "a"), .. RowsOf(second, "b")];
        await Task.WhenAll(requests);
        Assert.Equal(0, daemon.Stop());

        int[] expected = [.. given.Keys.Except(cutShort).Order()];
        Assert.Equal(expected, filed.Concat(takenByOthers).Select(NumberOf).Order());
        Assert.Equal(
            expected,
            File.ReadLines(Directory.GetFiles(folder.PathOf("recordings")).MaxBy(file => new FileInfo(file).Length))
                .Select(line => JsonNode.Parse(line))
                .Where(entry => (string)entry["type"] == "reading")
                .TakeLast(expected.Length)
                .Select(entry => NumberOf(ResponseOf(entry)))
        );
        Assert.NotEmpty(savedByPeople);
        Assert.All(savedByPeople, saved => Assert.Equal(saved.Value, File.ReadAllText(saved.Key)));
    }

    public void Dispose()
    {
        daemon.Dispose();
        link.Dispose();
        board.Dispose();
        folder.Dispose();
    }

    private static Complex ResponseOf(JsonNode reading) => new((double)reading["re"][0], (double)reading["im"][0]);

    private int NumberOf(Complex response) =>
        given.Keys.Single(number =>
            Math.Abs((response / Complex.FromPolarCoordinates(1, Math.PI / 2 + 2.4 * number)).Phase) < 1e-9
        );

    private string Codebook(string name)
    {
        var book = Enumerable.Range(0, Rows).Select(_ => random.RandomPattern(16, 1)).ToArray();
        patterns.Add([.. book.Select(Convert.ToHexString)]);
        return folder.Write($"{name}.txt", string.Join('\n', book.Select(states => string.Join(' ', states))));
    }

    private RunningCommand Sweep(string name, string codebook) =>
        new(
            "pattern",
            "sweep",
            $"--url={daemon.Url}",
            $"--codebook={codebook}",
            "--patience-s=0",
            $"--out={folder.PathOf($"lab/{name}.csv")}",
            $"--traces={folder.PathOf($"lab/{name}.npz")}"
        );

    /// <summary>The responses in the files that the sweep names, each checked against what the board held.</summary>
    private Complex[] RowsOf(RunningCommand sweep, string name)
    {
        var exitCode = sweep.ExitCode();
        var named = Regex.Match(sweep.Errors, $@"Saved {Rows} rows to (\S+), with traces in (\S+)\. ");
        Assert.True(named.Success, sweep.Errors);
        var (table, traces) = (named.Groups[1].Value, named.Groups[2].Value);
        Assert.Equal(table.EndsWith($"{name}.csv") && traces.EndsWith($"{name}.npz") ? 0 : 2, exitCode);
        var rows = CsvRows.Read(table);
        Complex[] responses = [.. rows.Select(row => new Complex(row.Number("re"), row.Number("im")))];
        Assert.Equal(rows.Select(row => row.Bits()), responses.Select(response => given[NumberOf(response)]));
        Assert.Equal(responses, ArrayFile.Read(traces, all => all.Single(each => each.Name == "responses").Numbers()));
        return responses;
    }

    private string AnyFile()
    {
        string[] names = ["lab/a.csv", "lab/b.csv", "lab/a.csv.json", "lab/b.npz", "lab/a.npz.journal"];
        string[] files = [.. names.Select(folder.PathOf), folder.PathOf("recordings/recording-000001.jsonl")];
        return files[random.Next(files.Length)];
    }

    /// <summary>A sweep that has not begun would refuse a file, and one that is over has let go of it.</summary>
    private bool BothAreWriting() =>
        given.Values.Select(Convert.ToHexString).ToHashSet() is var measured
        && patterns.All(own => own.Count(measured.Contains) is > 1 and < Rows - 1);

    private void Meddle(Action<string> change)
    {
        var file = AnyFile();
        if (BothAreWriting() && !savedByPeople.ContainsKey(file))
        {
            change(file);
        }
    }

    private void SaveOver() =>
        Meddle(file =>
        {
            savedByPeople[file] = $"notes {random.Next()}\n";
            File.WriteAllText($"{file}~", savedByPeople[file]);
            File.Move($"{file}~", file, overwrite: true);
        });

    private void CutShort() => Meddle(file => File.WriteAllText(file, ""));

    private void Remove() => Meddle(File.Delete);

    private void MeasureAsOther() => Post("measure", new { hex = $"0x{random.Next(1 << 16):X4}" });

    private void PlayAsOther() => Post("play", """{"patterns": ["0x0001", "0x0002"], "periodMs": 50}""");

    private void Post(string route, object body) =>
        requests.Add(
            Task.Run(() =>
            {
                if (daemon.Send("POST", $"/api/v1/{route}", body) is { Code: HttpStatusCode.OK } answer)
                {
                    takenByOthers.Add(ResponseOf(answer.Json));
                }
            })
        );

    /// <summary>The reading under way is held up until the save has cut it short.</summary>
    private void SaveSettings()
    {
        cutShort.Add(link.Sweeps);
        daemon.Save($$$"""{"Surface": {"TimeoutMs": {{{5000 + link.Sweeps}}} }}""");
        daemon.Until(() => daemon.CountInLog("is in force") == cutShort.Count);
    }
}
