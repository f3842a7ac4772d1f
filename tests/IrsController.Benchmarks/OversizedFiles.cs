using System.IO.Compression;
using System.Text;
using IrsController.Rigs;

namespace IrsController.Benchmarks;

/// <summary>
/// Small files that claim, or really unpack to, more than the limits, given to the real program with its heap capped at
/// 512 MB.
/// </summary>
internal static class OversizedFiles
{
    private const int Mebibytes = 1200;

    [Benchmark("limits")]
    public static void Run()
    {
        using var folder = new ScratchFolder();
        (string Name, Action<Stream> Write)[] files =
        [
            ("claims-too-many.npz", stream => Npz(stream, "(65536, 64, 64)", 0)),
            ("claims-what-it-lacks.npz", stream => Npz(stream, "(65536, 16, 16, 2)", 1)),
            ("unpacks-too-far.npz", stream => Npz(stream, $"({Mebibytes}, 64, 64, 16)", Mebibytes)),
            ("unpacks-too-far.mat", Mat),
            ("too-long.json", stream => stream.SetLength((long)Mebibytes << 20)),
        ];
        foreach (var (name, write) in files)
        {
            using (var stream = File.Create(folder.PathOf(name)))
            {
                write(stream);
            }

            var start = Irsctl.StartInfo("solve", folder.PathOf(name), "--bits", "1");
            var result = default(CommandResult);
            start.Environment["DOTNET_GCHeapHardLimit"] = "0x20000000";
            var seconds = Report.Seconds(() => result = Command.Run(start));
            Report.Target(
                result.ExitCode == 2 && seconds < 1 && !result.Errors.Contains("memory"),
                $"{seconds:F2} s, exit {result.ExitCode}: {result.Errors.Replace(folder.Root, "").Trim()}"
            );
        }
    }

    private static void Npz(Stream stream, string shape, int mebibytes)
    {
        var header = $"{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}, }}\n";
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create);
        using var entry = archive.CreateEntry("cascaded.npy", CompressionLevel.Fastest).Open();
        entry.Write([0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header)]);
        Zeros(entry, mebibytes);
    }

    private static void Mat(Stream stream)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            zlib.Write([
                .. new[] { 14, (Mebibytes << 20) + 56, 6, 8, 6, 0, 5, 8, Mebibytes, 1 << 17, 1, 8 }.SelectMany(
                    BitConverter.GetBytes
                ),
                .. "cascaded"u8,
                .. new[] { 9, Mebibytes << 20 }.SelectMany(BitConverter.GetBytes),
            ]);
            Zeros(zlib, Mebibytes);
        }

        stream.Write([
            .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)),
            0,
            1,
            .. "IM"u8,
            .. new[] { 15, (int)packed.Length }.SelectMany(BitConverter.GetBytes),
            .. packed.ToArray(),
        ]);
    }

    private static void Zeros(Stream stream, int mebibytes) =>
        Enumerable.Repeat(new byte[1 << 20], mebibytes).ToList().ForEach(block => stream.Write(block));
}
