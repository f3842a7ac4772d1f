using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Sounders.Tests;

internal static class Sounding
{
    public static T Create<T>(SounderSettings settings, int elements = 0, string folder = ".")
        where T : ISounder =>
        (T)SounderDrivers.Create(settings, new(folder, () => elements, (_, _) => null, TimeProvider.System));

    public static byte[] Case(string name) =>
        File.ReadAllBytes(Rig.InRepository($"tests/IrsController.Sounders.Tests/Fixtures/{name}"));

    /// <summary>Tries again after a fault, as the daemon does.</summary>
    public static Reading ReadPatiently(this IReadingSounder sounder)
    {
        (Reading Reading, string Fault) last = default;
        Wait.Until(
            () =>
                (
                    last.Fault = Record.Exception(() => last.Reading = sounder.Read(default)) is { } error
                        ? Assert.IsType<DeviceException>(error).Message
                        : null
                )
                    is null,
            () => last.Fault
        );
        return last.Reading;
    }

    /// <summary>Repeats an action on another thread until disposed.</summary>
    public static IDisposable Repeat(Action send) => new Repeater(send);

    private sealed class Repeater : IDisposable
    {
        private readonly Thread thread;
        private volatile bool stopped;

        public Repeater(Action send)
        {
            thread = new Thread(() =>
            {
                for (; !stopped; Thread.Sleep(2))
                {
                    send();
                }
            });
            thread.Start();
        }

        public void Dispose()
        {
            stopped = true;
            thread.Join();
        }
    }
}
