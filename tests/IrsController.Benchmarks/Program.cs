using System.Reflection;
using IrsController.Benchmarks;

// docs/performance.md says what each measures.
var benchmarks = typeof(Report)
    .Assembly.GetTypes()
    .SelectMany(type => type.GetMethods(BindingFlags.Public | BindingFlags.Static))
    .Select(method => (Method: method, Mark: method.GetCustomAttribute<BenchmarkAttribute>()))
    .Where(benchmark => benchmark.Mark is not null)
    .OrderBy(benchmark => benchmark.Mark!.Name)
    .ToArray();
var chosen = benchmarks.Where(each => args is [var name, ..] ? each.Mark!.Name == name : !each.Mark!.Slow).ToArray();
if (chosen is [])
{
    Console.Error.WriteLine($"Name one of {string.Join(", ", benchmarks.Select(each => each.Mark!.Name))}.");
    return 2;
}

var count = args is [_, var number] && int.TryParse(number, out var parsed) ? parsed : Type.Missing;
foreach (var (method, mark) in chosen)
{
    Console.WriteLine($"\n## {mark!.Name}");
    method.Invoke(null, BindingFlags.DoNotWrapExceptions, null, method.GetParameters() is [] ? [] : [count], null);
}

return Report.Misses > 0 ? 1 : 0;
