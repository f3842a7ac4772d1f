using System.Text.Json;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Control.State;

/// <summary>
/// Where one bench's files are. The first bench has the state folder itself, and later ones bench-2 and so on inside
/// it. In each, bench.json names the owner. A simulation has files of its own, so that trying it costs nothing.
/// </summary>
public sealed class BenchFolder
{
    private readonly Bench bench;
    private readonly string suffix;
    private readonly Lock gate = new();

    /// <summary>Finds the bench's folder or a free one, and writes nothing.</summary>
    public BenchFolder(string root, Bench bench, bool simulated)
    {
        Root = root;
        this.bench = bench;
        suffix = simulated ? "-simulated.json" : ".json";
        Find();
    }

    public string Root { get; }

    public string Folder { get; private set; } = "";

    /// <param name="name">Without an extension, such as "pattern".</param>
    public string PathOf(string name, string? folder = null) => Path.Combine(folder ?? Folder, name + suffix);

    /// <summary>Makes the folder this bench's, before anything is written there.</summary>
    /// <exception cref="InputException">It cannot be written.</exception>
    public void Claim()
    {
        lock (gate)
        {
            if (OwnerOf(Folder) is { } owner && bench.Is(owner) && owner.Ports.SequenceEqual(bench.Ports))
            {
                return;
            }

            // Another daemon may have taken the folder since it was found.
            OutputFile.Guard(PathOf("bench", Root), () =>
            {
                using var turn = WriterLock.Take(PathOf("bench", Root));
                Find();
                OutputFile.WriteAtomically(PathOf("bench"), JsonOutput.Serialize(bench) + "\n");
            });
        }
    }

    private void Find()
    {
        var numbered = Enumerable.Range(2, int.MaxValue - 2).Select(number => Path.Combine(Root, $"bench-{number}"));
        string[] known = Directory.Exists(Root)
            ? [Root, .. Directory.GetDirectories(Root, "bench-*", new EnumerationOptions()).Order()]
            : [];
        var owners = known
            .Select(folder => (Folder: folder, Bench: OwnerOf(folder)))
            .Where(each => each.Bench is not null)
            .ToList();
        Folder = owners.Find(each => bench.Is(each.Bench!)).Folder
            ?? owners.Find(each => bench.Succeeds(each.Bench!)).Folder
            ?? numbered.Prepend(Root).First(folder => !File.Exists(PathOf("bench", folder)));
    }

    /// <summary>Null also for a file that is spoilt or newer, whose folder is then left alone.</summary>
    private Bench? OwnerOf(string folder)
    {
        try
        {
            return
                JsonSerializer.Deserialize<Bench>(File.ReadAllText(PathOf("bench", folder)), JsonOutput.Options)
                    is { Version: Bench.NewestVersion, Ports: not null } owner
                ? owner
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            return null;
        }
    }
}
