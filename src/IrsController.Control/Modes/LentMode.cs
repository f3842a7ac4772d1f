using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.IO;
using IrsController.Learning.Training.Delay;

namespace IrsController.Control.Modes;

/// <summary>
/// A client's pattern is on the surface without being the intent. The loan runs out unless the client renews it, so
/// one that is killed or cut off leaves nothing behind.
/// </summary>
internal sealed class LentMode(LoopContext loop) : IMode
{
    /// <summary>Outlasts a hiccup of Wi-Fi, and is soon over for a link that waits for its pattern.</summary>
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(5);

    private readonly Queue<(
        byte[] States,
        Proof Proof,
        CancellationToken CallerGone,
        TaskCompletionSource<ReadingReport> Answer
    )> toRead = [];
    private long renewedAt = loop.Time.GetTimestamp();

    public bool IsOver { get; private set; }

    public bool IsBusy => toRead.Count > 0;

    public void Renew() => renewedAt = loop.Time.GetTimestamp();

    /// <summary>The mode takes the reading, since a command would first put the intent back, for each one.</summary>
    public Task<ReadingReport> Measure(byte[] states, Proof proof, CancellationToken callerGone)
    {
        var answer = new TaskCompletionSource<ReadingReport>(TaskCreationOptions.RunContinuationsAsynchronously);
        toRead.Enqueue((states, proof, callerGone, answer));
        return answer.Task;
    }

    public void Step()
    {
        using var probes = new ProbeScope(loop, ReadingPurpose.Request);
        try
        {
            do
            {
                ReadAll();
                loop.Scheduler.WaitUntil(() => IsBusy || loop.Time.GetElapsedTime(renewedAt) >= Term);
            } while (IsBusy);
        }
        finally
        {
            IsOver = true;
        }
    }

    public void Exit()
    {
        while (toRead.TryDequeue(out var waiting))
        {
            waiting.Answer.SetException(
                new ConflictException(
                    "Another command, new settings or a stop ended the loan before the reading. Ask again."
                )
            );
        }
    }

    private void ReadAll()
    {
        for (; toRead.TryPeek(out var next); toRead.Dequeue())
        {
            try
            {
                if (next.CallerGone.IsCancellationRequested)
                {
                    next.Answer.SetCanceled(next.CallerGone);
                    continue;
                }

                next.Answer.SetResult(
                    new RequestReader(loop, () => loop.Keeper.Confirm(next.States, loop.Cancellation)).Read(next.Proof)
                );
            }
            catch (Exception error) when (error is InputException or DeviceException)
            {
                next.Answer.SetException(error);
            }

            Renew();
        }
    }
}
