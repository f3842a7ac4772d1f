using System.CommandLine;

namespace IrsController.Commands;

/// <summary>Warns on standard error of flags that were typed and have no effect. The command goes on.</summary>
internal sealed class IdleFlags(ParseResult parsed)
{
    private readonly List<string> warnings = [];

    /// <summary>What was said, for a command that also prints its notes as JSON.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <param name="why">The cause, and then what would have the effect.</param>
    public IdleFlags If(bool isIdle, Option flag, string why)
    {
        if (isIdle && parsed.GetResult(flag) is { Implicit: false })
        {
            warnings.Add($"Warning: {flag.Name} has no effect: {why}");
            Console.Error.WriteLine(warnings[^1]);
        }

        return this;
    }
}
