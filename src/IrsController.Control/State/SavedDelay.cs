using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.State;

/// <summary>The file of what each receiver's readings need after a switch.</summary>
internal static class SavedDelay
{
    public const string FileName = "delay";
    private const int NewestVersion = 1;
    private const int MaxBytes = 1 << 16;

    // Beyond anything that a search finds, so a spoilt file cannot stall the readings.
    private const double MostWaitMs = 60_000;
    private const int MostStaleReadings = 1000;

    public static object AsFile(IEnumerable<DelayFinding> findings) =>
        new
        {
            Version = NewestVersion,
            Receivers = findings
                .Select(each => new
                {
                    Name = each.Receiver,
                    WaitMs = each.Settling.Wait.TotalMilliseconds,
                    StaleReadings = each.Settling.Discards,
                })
                .ToArray(),
        };

    public static DelayFinding[] Read(string path)
    {
        var root = LenientJson.Parse(InputFile.ReadText(path, MaxBytes), path);
        FormatVersion.Require(root.Find("version")?.AsNumber(), NewestVersion, path);
        return root.Find("receivers") is { ValueKind: System.Text.Json.JsonValueKind.Array } receivers
            ?
            [
                .. receivers
                    .EnumerateArray()
                    .Select(each =>
                        (each.Find("waitMs")?.AsNumber(), each.Find("staleReadings")?.AsNumber())
                            is (>= 0 and <= MostWaitMs and var waitMs, >= 0 and <= MostStaleReadings and var stale)
                            ? new DelayFinding(
                                $"{each.Find("name")}",
                                DelayState.Unchecked,
                                new(TimeSpan.FromMilliseconds(waitMs), (int)stale)
                            )
                            : throw new InputException($"{path}: a receiver has no usable waitMs and staleReadings.")
                    ),
            ]
            : throw new InputException($"{path}: has no list of receivers.");
    }
}
