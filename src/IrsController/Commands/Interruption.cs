using System.Runtime.InteropServices;

namespace IrsController.Commands;

/// <summary>Lets a command finish its step and tidy up after Ctrl-C. A second Ctrl-C ends it at once.</summary>
internal sealed class Interruption : IDisposable
{
    private readonly ManualResetEventSlim happened = new();
    private readonly PosixSignalRegistration[] registrations;

    public Interruption() =>
        registrations = [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Note),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Note),
        ];

    public bool Happened => happened.IsSet;

    public void Sleep(int milliseconds) => happened.Wait(milliseconds);

    public void Dispose()
    {
        Array.ForEach(registrations, registration => registration.Dispose());
        happened.Dispose();
    }

    private void Note(PosixSignalContext signal)
    {
        signal.Cancel = !Happened;
        happened.Set();
    }
}
