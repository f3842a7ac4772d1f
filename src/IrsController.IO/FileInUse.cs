namespace IrsController.IO;

/// <summary>Windows refuses to rename over a file that is open, and to write to one that a reader has locked.</summary>
internal static class FileInUse
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int RetryMs = 10;

    /// <summary>A script or a virus scanner lets go of a file within this. A spreadsheet does not.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    /// <summary>A refused rename is reported as a lack of permission, so that counts too.</summary>
    public static bool MayExplain(Exception error) =>
        OperatingSystem.IsWindows()
        && error is UnauthorizedAccessException or IOException { HResult: SharingViolation };

    public static void Retry(Action attempt) =>
        Retry(() =>
        {
            attempt();
            return true;
        });

    public static T Retry<T>(Func<T> attempt)
    {
        for (var deadline = new Deadline(LongestWait); ; Thread.Sleep(RetryMs))
        {
            try
            {
                return attempt();
            }
            catch (Exception error) when (MayExplain(error) && !deadline.HasPassed)
            {
                // The other program may have let go by the next attempt.
            }
        }
    }
}
