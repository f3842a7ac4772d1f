using System.IO.Enumeration;
using System.Text.Json.Nodes;

namespace IrsController.Tests;

public sealed class NoticesTests
{
    [Fact]
    public void Every_package_of_the_program_is_in_the_third_party_notices()
    {
        var named = File.ReadLines(Rig.InRepository("THIRD-PARTY-NOTICES.txt"))
            .TakeWhile(line => !line.StartsWith('='))
            .Where(line => line is [' ', ' ', ' ', ' ', not ' ', ..])
            .SelectMany(line => line.Split(',', StringSplitOptions.TrimEntries))
            .ToArray();
        var packages = JsonNode
            .Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "irsctl.deps.json")))["libraries"]
            .AsObject()
            .Where(library => (string)library.Value["type"] == "package")
            .Select(library => library.Key.Split('/')[0])
            .ToArray();
        Assert.Contains("NetMQ", packages);
        Assert.All(packages, package =>
            Assert.Contains(named, name => FileSystemName.MatchesSimpleExpression(name, package))
        );
    }
}
