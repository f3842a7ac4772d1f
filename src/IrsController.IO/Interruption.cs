using System.Runtime.InteropServices;

namespace IrsController.IO;

/// <summary>A command was stopped before it had done all that was asked. The message says how far it came.</summary>
public sealed class InterruptedException(string message) : Exception(message);

/// <summary>Lets a command finish its step and tidy up after Ctrl-C. A second Ctrl-C ends it at once.</summary>
public sealed class Interruption : IDisposable
{
    /// <summary>SIGXFSZ, which would end the program in the middle of a row that makes a file too large.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    private readonly TaskCompletionSource happened = new();
    private readonly List<PosixSignalRegistration> registrations;
    private volatile bool signalled;
    private volatile bool inputHasEnded;

    public Interruption()
    {
        registrations =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Note),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, Note),
        ];
        if (!OperatingSystem.IsWindows())
        {
            registrations.Add(PosixSignalRegistration.Create(FileTooLarge, signal => signal.Cancel = true));
        }
    }

    public bool Happened => happened.Task.IsCompleted;

    public bool InputHasEnded => inputHasEnded;

    /// <summary>Standard input ends with the program that holds it, however that is killed.</summary>
    public void WatchInput()
    {
        new Thread(Watch) { IsBackground = true, Name = "input" }.Start();

        void Watch()
        {
            using var input = Console.OpenStandardInput();
            input.CopyTo(Stream.Null);
            inputHasEnded = true;
            happened.TrySetResult();
        }
    }

    public void ThrowIfHappened()
    {
        if (Happened || InputHasEnded)
        {
            throw new InterruptedException("It was interrupted.");
        }
    }

    public void Sleep(int milliseconds) => happened.Task.Wait(milliseconds);

    public void Dispose() => registrations.ForEach(registration => registration.Dispose());

    private void Note(PosixSignalContext signal)
    {
        signal.Cancel = !signalled;
        signalled = true;
        happened.TrySetResult();
    }
}
