using IrsController.IO;

namespace IrsController.Campaigns.Client;

/// <summary>Rides out an outage of a board, the sounder or the daemon, by asking again.</summary>
/// <param name="job">What waits, as messages call it.</param>
public sealed class OutageRetry(string job, TimeSpan longest, Interruption interruption, Action<string> say)
{
    private const int RetryMs = 250;
    private const int MostFaultsSaid = 3;

    /// <summary>New settings reopen the devices, and a script may take 20 s to start.</summary>
    private static readonly TimeSpan LongestSwitch = TimeSpan.FromSeconds(30);

    public int Outages { get; private set; }

    /// <summary>Tells that nothing has failed, so that a request was only cut short by new settings.</summary>
    public Func<bool> IsNoOutage { get; init; } = () => false;

    /// <exception cref="DeviceException">The outage has outlasted the longest wait.</exception>
    /// <exception cref="InterruptedException">The user has interrupted the wait.</exception>
    public T Insist<T>(Func<T> request)
    {
        Deadline? deadline = null;
        Deadline? switchDeadline = null;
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
                switchDeadline ??= new Deadline(LongestSwitch);
                if (deadline.Value.HasPassed && (switchDeadline.Value.HasPassed || !IsNoOutage()))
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
