using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Streams;
using IrsController.Sounders.Wifi;

namespace IrsController.Sounders.Esp32;

/// <summary>The lines that an ESP32 prints on its serial port.</summary>
internal sealed class Esp32Source(IByteLink link) : IFrameSource
{
    private const int MaxLineBytes = 16_384;
    private readonly LinkReader reader = new(link, MaxLineBytes);

    public bool IsInsideFrame => reader.HoldsPartOfAFrame;

    public static StreamSounder CreateSounder(SounderSettings settings)
    {
        var port = settings.Require(settings.Path, "Path", "/dev/ttyUSB0");
        if (ByteLink.IsNetwork(port))
        {
            NetworkAddress.Parse(port, "tcp", $"{settings.Section()}:Path");
        }

        return new(
            $"ESP32 on {port}",
            cancellation => new Esp32Source(ByteLink.Open(port, settings.BaudRate, cancellation)),
            new WifiDecoder(settings.Wifi, settings.Section(), Esp32Line.Parse),
            settings
        )
        {
            SenderQueues = true,
        };
    }

    public byte[]? Next(Deadline deadline, CancellationToken cancellation) =>
        reader.ReadUntil((byte)'\n', deadline, cancellation);

    public void Dispose() => link.Dispose();
}
