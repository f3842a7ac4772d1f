using IrsController.IO;

namespace IrsController.Campaigns.Client;

/// <summary>Rides out an outage of a board, the sounder or the daemon, by asking again.</summary>
/// <param name="job">What waits, as messages call it.</param>
public sealed class OutageRetry(string job, TimeSpan longest, Interruption interruption, Action<string> say)
{
    private const int RetryMs = 250;
    private const int MostFaultsSaid = 3;

    public int Outages { get; private set; }

    /// <exception cref="DeviceException">The outage has outlasted the longest wait.</exception>
    /// <exception cref="InterruptedException">The user has interrupted the wait.</exception>
    public T Insist<T>(Func<T> request)
    {
        Deadline? deadline = null;
        var said = new HashSet<string>();
        while (true)
        {
            try
            {
                var answer = request();
                if (deadline is not null)
                {
                    Outages++;
                    say($"The {job} goes on.");
                }

                return answer;
            }
            catch (DeviceException error)
            {
                deadline ??= new Deadline(longest);
                if (deadline.Value.HasPassed)
                {
                    throw new DeviceException($"{error.Message} The {job} waited {longest.TotalSeconds} s.", error);
                }

                if (said.Count < MostFaultsSaid && said.Add(error.Message))
                {
                    say($"The {job} waits, for up to {longest.TotalSeconds} s: {error.Message}");
                }
            }

            interruption.Sleep(RetryMs);
            interruption.ThrowIfHappened();
        }
    }
}
