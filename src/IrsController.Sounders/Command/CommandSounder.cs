using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.IO.Scripts;

namespace IrsController.Sounders.Command;

/// <summary>Runs a program for each reading, which prints one power in dBm.</summary>
internal sealed partial class CommandSounder(SounderSettings settings, string folder) : IReadingSounder
{
    private const int MaxOutputChars = 4096;

    private readonly string program = settings.Require(settings.Command, "Command", "./read-power.sh");
    private long dropped;

    public string Identity => program;

    public long DroppedFrames => Interlocked.Read(ref dropped);

    public Reading Read(CancellationToken cancellation)
    {
        using var process = Start();
        ExchangeTrace.Note(program, "started");
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(settings.TimeoutMs);
        try
        {
            process.StandardInput.Close();
            var output = Collect(process.StandardOutput, timeout.Token);
            var errors = Collect(process.StandardError, timeout.Token);
            Task.WhenAll(output, errors, process.WaitForExitAsync(timeout.Token))
                .WaitAsync(timeout.Token)
                .GetAwaiter()
                .GetResult();
            ExchangeTrace.Received(program, Encoding.UTF8.GetBytes(output.Result));
            ExchangeTrace.Note(program, $"ended with exit code {process.ExitCode}");
            if (process.ExitCode != 0)
            {
                throw Dropped(
                    $"ended with exit code {process.ExitCode}, "
                        + $"saying {UserText.Quote(errors.Result.Trim().Split('\n')[^1])}. Run it by hand to see why"
                );
            }

            return
                Numbers.TryParse(Unit().Replace(output.Result, ""), out var powerDbm)
                && Reading.OfPower(powerDbm) is { IsUsable: true } reading
                ? reading
                : throw Dropped(
                    $"printed {UserText.Quote(output.Result.Trim())}. Make it print one number in dBm and nothing else"
                );
        }
        catch (OperationCanceledException)
        {
            process.Kill(entireProcessTree: true);
            ExchangeTrace.Note(program, "killed");
            cancellation.ThrowIfCancellationRequested();
            throw Dropped(
                $"did not finish within {settings.TimeoutMs} ms. "
                    + $"Make it end after one reading, or raise {settings.Section()}:TimeoutMs"
            );
        }
    }

    public void Dispose() { }

    private Process Start()
    {
        var start = new ProcessStartInfo(ProgramSearch.Find(program, folder) ?? program, settings.Arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        ScriptEnvironment.Prepare(start);
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new DeviceException(
                $"{program}: cannot be started ({new Win32Exception(error.NativeErrorCode).Message}). "
                    + $"{settings.Section()}:Command must be one executable program; "
                    + $"its arguments go in {settings.Section()}:Arguments.",
                error
            );
        }
    }

    private static async Task<string> Collect(StreamReader reader, CancellationToken cancellation)
    {
        var kept = new char[MaxOutputChars];
        var count = await reader.ReadBlockAsync(kept, cancellation);
        await reader.BaseStream.CopyToAsync(Stream.Null, cancellation);
        return new string(kept, 0, count);
    }

    private DeviceException Dropped(string text)
    {
        Interlocked.Increment(ref dropped);
        return new($"{program}: {text}.");
    }

    [GeneratedRegex(@"dBm?\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Unit();
}
