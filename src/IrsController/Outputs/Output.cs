using System.Text;
using IrsController.Beamforming;
using IrsController.Campaigns;
using IrsController.IO;

namespace IrsController.Outputs;

/// <summary>
/// A file that a command writes in one piece. It replaces only an earlier output of its own kind, so a slip of the name
/// costs no measurement and no input. That is checked before the work, which may be long, and again after it.
/// </summary>
internal sealed class Output
{
    private readonly OutputKind kind;

    /// <param name="inputs">For a command that can read the kind of file that it writes.</param>
    public Output(string path, string flag, OutputKind kind, params IEnumerable<string> inputs)
    {
        Path = path;
        this.kind = kind;
        LineFile.RequireName(path, flag);
        if (LineFile.IsDevice(path))
        {
            return;
        }

        if (inputs.Any(input => File.Exists(input) && FullTarget(input) == FullTarget(path)))
        {
            throw new InputException($"{path}: is read by this command, and would be lost. Give {flag} another name.");
        }

        RequireReplaceable();
        OutputFile.RequireWritable(path);
    }

    public string Path { get; }

    public void Write(string text) => Write(stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    public void Write(Action<Stream> write)
    {
        RequireReplaceable();
        OutputFile.WriteAtomically(Path, write);
    }

    private static string FullTarget(string path) => System.IO.Path.GetFullPath(OutputFile.Target(path));

    private void RequireReplaceable()
    {
        if (LineFile.HasContent(Path) && !kind.IsIn(Path))
        {
            throw new InputException(
                $"{Path}: already exists, and is not {kind.Name} as irsctl writes it, so it is not overwritten. "
                    + "Choose another name, or delete it."
            );
        }

        if (File.Exists($"{Path}.journal") || File.Exists($"{Path}.lock"))
        {
            throw new InputException($"{Path}: belongs to a sweep or play that has not ended. Choose another name.");
        }
    }
}
