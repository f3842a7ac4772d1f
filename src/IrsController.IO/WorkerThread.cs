namespace IrsController.IO;

/// <summary>
/// Makes one device's blocking calls, one after another. The thread starts with the first of them, so a device that is
/// only planned costs none. One thread at a time may use this.
/// </summary>
/// <param name="device">Is disposed after the stop, as soon as no call is inside it.</param>
public sealed class WorkerThread(string name, IDisposable? device = null) : IDisposable
{
    // The slim events spin before they sleep, which costs more than an exchange with a board does.
    private readonly AutoResetEvent posted = new(false);
    private Thread? thread;
    private Action? waiting;
    private volatile bool isStopping;

    /// <summary>The call begins once the one under way has ended. It takes the place of one that still waits.</summary>
    public void Post(Action call)
    {
        if (thread is null)
        {
            thread = new Thread(Serve) { IsBackground = true, Name = name };
            thread.Start();
        }

        Volatile.Write(ref waiting, call);
        posted.Set();
    }

    /// <summary>Asks for the stop and does not wait, so that several devices can close side by side.</summary>
    public void Dispose()
    {
        if (thread is null && !isStopping)
        {
            device?.Dispose();
        }

        isStopping = true;
        posted.Set();
    }

    public void AwaitEnd(Deadline deadline) => thread?.Join(deadline.Remaining);

    private void Serve()
    {
        while (posted.WaitOne() && !isStopping)
        {
            Interlocked.Exchange(ref waiting, null)?.Invoke();
        }

        device?.Dispose();
    }
}
