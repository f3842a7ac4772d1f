using IrsController.Benchmarks;

// docs/performance.md says what each measures. The last two take minutes, so they run only when named.
var count = args is [_, var number] && int.TryParse(number, out var parsed) ? parsed : (int?)null;
var benchmarks = new OrderedDictionary<string, Action>
{
    ["speed"] = SolverSpeed.AgainstC,
    ["scaling"] = SolverSpeed.Scaling,
    ["refined"] = SolverQuality.Refined,
    ["training"] = SolverQuality.Training,
    ["latency"] = DaemonTimes.Latency,
    ["reaction"] = DaemonTimes.Reaction,
    ["limits"] = OversizedFiles.Run,
    ["holding"] = Soak.Holding,
    ["faults"] = () => Soak.Faults(count ?? 10_000),
    ["soak"] = () => Soak.Run(count ?? 1_000_000),
};
if (args is [var name, ..] && !benchmarks.ContainsKey(name))
{
    Console.Error.WriteLine($"Name one of {string.Join(", ", benchmarks.Keys)}; the last two take a count.");
    return 2;
}

foreach (var chosen in args.Length > 0 ? args[..1] : benchmarks.Keys.SkipLast(2))
{
    Console.WriteLine($"\n## {chosen}");
    benchmarks[chosen]();
}

return Report.Misses > 0 ? 1 : 0;
