using System.Text.RegularExpressions;
using IrsController.Control.Settings;
using IrsController.IO;

namespace IrsController.Control.Recording;

/// <summary>
/// The numbered files of a recording folder. Only whole lines stay in them, and their total size is bounded.
/// </summary>
internal sealed partial class RecordingFiles(string folder, RecordingSettings settings, Action<string> say)
    : IDisposable
{
    private const double BytesPerMb = 1e6;

    private readonly double maxFileBytes = Math.Min(settings.MaxFileMb, settings.MaxTotalMb / 2) * BytesPerMb;
    private KeptFile? current;

    public string? CurrentFile => current?.Name;

    /// <param name="heading">Begins each new file, so that every file explains itself.</param>
    public void Append(byte[] line, byte[] heading)
    {
        if (current is null || current.Length + line.Length > maxFileBytes)
        {
            BeginFile();
            if (line != heading)
            {
                current!.Append(heading);
            }
        }

        current!.Append(line);
    }

    /// <summary>It also brings back a file that was deleted while no line came.</summary>
    public void Sync() => current?.Sync();

    /// <summary>Makes sure that the present file's lines are all on the disk.</summary>
    public void Finish()
    {
        current?.Verify();
        Sync();
    }

    public void Dispose() => current?.Dispose();

    /// <summary>A power cut can leave half a line, or zeros, on which pandas would fail.</summary>
    private static void CutTornLine(FileStream file)
    {
        var end = file.Length;
        for (
            var last = new byte[1];
            end > 0 && RandomAccess.Read(file.SafeFileHandle, last, end - 1) == 1 && last[0] != '\n';

        )
        {
            end--;
        }

        file.SetLength(end);
    }

    [GeneratedRegex(@"^recording-([0-9]{6,15})(\.rescued[0-9]+)?\.jsonl$")]
    private static partial Regex FileName();

    private void BeginFile()
    {
        Finish();
        current?.Dispose();
        var earlier = Directory
            .CreateDirectory(folder)
            .EnumerateFiles()
            .Where(file => FileName().IsMatch(file.Name))
            .Select(file => (File: file, Number: long.Parse(FileName().Match(file.Name).Groups[1].Value)))
            .OrderBy(entry => entry.Number)
            .ToArray();
        if (current is null && earlier is [.., { File.IsReadOnly: false } newest])
        {
            using var torn = newest.File.Open(FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
            CutTornLine(torn);
        }

        var totalBytes = maxFileBytes + earlier.Sum(entry => entry.File.Length);
        foreach (var (file, _) in earlier.SkipLast(1).TakeWhile(_ => totalBytes > settings.MaxTotalMb * BytesPerMb))
        {
            totalBytes -= file.Length;
            file.Delete();
        }

        current = new KeptFile(Path.Combine(folder, $"recording-{earlier.LastOrDefault().Number + 1:D6}.jsonl"), say);
    }
}
