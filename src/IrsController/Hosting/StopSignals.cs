using System.Runtime.InteropServices;

namespace IrsController.Hosting;

/// <summary>
/// Makes an orderly stop of every signal that asks for an end. SIGHUP is one: a dropped ssh connection sends it.
/// </summary>
internal sealed class StopSignals : IDisposable
{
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
        }
    }

    public bool Received => received;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());
}
