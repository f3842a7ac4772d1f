using System.Text.RegularExpressions;
using IrsController.Control.Settings;

namespace IrsController.Control.Recording;

/// <summary>
/// The numbered files of a recording folder. Only whole lines stay in them, and their total size is bounded.
/// </summary>
internal sealed partial class RecordingFiles(string folder, RecordingSettings settings) : IDisposable
{
    private const double BytesPerMb = 1e6;

    private readonly double maxFileBytes = Math.Min(settings.MaxFileMb, settings.MaxTotalMb / 2) * BytesPerMb;
    private FileStream? stream;
    private bool unsynced;

    public string? CurrentFile { get; private set; }

    /// <param name="heading">Begins each new file, so that every file explains itself.</param>
    public void Append(byte[] line, byte[] heading)
    {
        if (stream is null || stream.Position + line.Length > maxFileBytes)
        {
            BeginFile();
            if (line != heading)
            {
                Write(heading);
            }
        }

        Write(line);
    }

    public void Sync()
    {
        if (unsynced)
        {
            stream?.Flush(flushToDisk: true);
            unsynced = false;
        }
    }

    public void Dispose() => stream?.Dispose();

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

    [GeneratedRegex(@"^recording-([0-9]{6,15})\.jsonl$")]
    private static partial Regex FileName();

    private void Write(byte[] line)
    {
        try
        {
            stream!.Write(line);
            unsynced = true;
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            CutTornLine(stream!);
            throw new IOException(error.Message, error);
        }
    }

    private void BeginFile()
    {
        Sync();
        stream?.Dispose();
        var earlier = Directory
            .CreateDirectory(folder)
            .EnumerateFiles()
            .Where(file => FileName().IsMatch(file.Name))
            .Select(file => (File: file, Number: long.Parse(FileName().Match(file.Name).Groups[1].Value)))
            .OrderBy(entry => entry.Number)
            .ToArray();
        if (stream is null && earlier is [.., { File.IsReadOnly: false } newest])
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

        CurrentFile = Path.Combine(folder, $"recording-{earlier.LastOrDefault().Number + 1:D6}.jsonl");
        stream = new FileStream(
            CurrentFile,
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.ReadWrite,
            bufferSize: 0
        );
    }
}
