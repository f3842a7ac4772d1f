using System.Runtime.InteropServices;

namespace IrsController.Hosting;

/// <summary>
/// Makes an orderly stop of every signal that asks for an end. SIGHUP is one: a dropped ssh connection sends it.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    /// <summary>What Windows grants a program whose console is closed.</summary>
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource stopped = new();
    private readonly PosixSignalRegistration[] registrations;
    private volatile bool received;

    public StopSignals(Action stop)
    {
        PosixSignal[] signals = [PosixSignal.SIGTERM, PosixSignal.SIGINT, PosixSignal.SIGQUIT, PosixSignal.SIGHUP];
        registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, Note));

        void Note(PosixSignalContext signal)
        {
            signal.Cancel = true;
            received = true;
            stop();

            // These are a closed console and a shutdown. Windows ends the program as soon as this returns.
            if (OperatingSystem.IsWindows() && signal.Signal is PosixSignal.SIGHUP or PosixSignal.SIGTERM)
            {
                stopped.Task.Wait(ClosingTime);
            }
        }
    }

    public bool Received => received;

    public void Dispose()
    {
        stopped.TrySetResult();
        Array.ForEach(registrations, registration => registration.Dispose());
    }
}
