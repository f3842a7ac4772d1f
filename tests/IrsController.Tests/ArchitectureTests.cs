using System.Reflection;
using System.Runtime.CompilerServices;
using ArchUnitNET.Loader;

namespace IrsController.Tests;

/// <summary>The rules of docs/architecture.md that the build does not keep by itself.</summary>
public sealed class ArchitectureTests
{
    private static readonly Assembly[] Product =
    [
        .. Directory
            .GetDirectories(Rig.InRepository("src"))
            .Select(Path.GetFileName)
            .Select(project => Assembly.Load(project == "IrsController" ? "irsctl" : project)),
    ];

    [Fact]
    public void No_folders_that_stand_side_by_side_use_each_other_even_through_others()
    {
        var uses = new ArchLoader()
            .LoadAssemblies(Product)
            .Build()
            .Types.SelectMany(type => type.Dependencies)
            .Where(use => !use.Target.IsGenericParameter)
            .Select(use => (From: use.Origin.Namespace.FullName, To: use.Target.Namespace?.FullName))
            .Where(use => IsOurs(use.From) && IsOurs(use.To))
            .Distinct()
            .SelectMany(use => WhereTheyPart(use.From.Split('.'), use.To.Split('.')))
            .ToLookup(use => use.From, use => use.To);

        Assert.Contains("IrsController.Control.Modes", uses["IrsController.Control.Loop"]);
        var circles = uses.SelectMany(folder =>
            folder.Where(next => Reached(next, []).Contains(folder.Key)).Select(next => $"{folder.Key} uses {next}")
        );
        Assert.True(!circles.Any(), string.Join('\n', circles.Distinct()));

        HashSet<string> Reached(string folder, HashSet<string> seen)
        {
            foreach (var next in uses[folder].Where(seen.Add))
            {
                Reached(next, seen);
            }

            return seen;
        }
    }

    [Fact]
    public void No_type_name_is_declared_twice() =>
        Assert.DoesNotContain(
            Product
                .SelectMany(assembly => assembly.GetTypes())
                .Where(type => !type.IsNested && IsOurs(type.Namespace))
                .CountBy(type => type.Name),
            name => name.Value > 1
        );

    [Fact]
    public void Only_a_projects_own_tests_see_inside_it() =>
        Assert.All(Product, assembly =>
            Assert.Equal(
                assembly.GetName().Name.Replace("irsctl", "IrsController") + ".Tests",
                Assert.Single(assembly.GetCustomAttributes<InternalsVisibleToAttribute>()).AssemblyName
            )
        );

    private static bool IsOurs(string space) => space?.Split('.')[0] == "IrsController";

    /// <summary>Nothing if one folder holds the other: a folder's own files may both serve and use its parts.</summary>
    private static IEnumerable<(string From, string To)> WhereTheyPart(string[] from, string[] to)
    {
        var shared = from.AsSpan().CommonPrefixLength(to);
        if (shared < Math.Min(from.Length, to.Length))
        {
            yield return (string.Join('.', from[..(shared + 1)]), string.Join('.', to[..(shared + 1)]));
        }
    }
}
