namespace IrsController.IO.Links;

/// <summary>Passes a link's bytes to the <see cref="ExchangeTrace"/>.</summary>
public sealed class TracedLink : IByteLink
{
    private readonly IByteLink link;
    private readonly string device;

    public TracedLink(IByteLink link, string device)
    {
        this.link = link;
        this.device = device;
        ExchangeTrace.Note(device, "opened");
    }

    public void Write(ReadOnlySpan<byte> bytes, Deadline deadline, CancellationToken cancellation)
    {
        ExchangeTrace.Sent(device, bytes);
        link.Write(bytes, deadline, cancellation);
    }

    public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
    {
        var count = link.Read(buffer, deadline, cancellation);
        if (count > 0)
        {
            ExchangeTrace.Received(device, buffer[..count]);
        }

        return count;
    }

    public void Dispose()
    {
        link.Dispose();
        ExchangeTrace.Note(device, "closed");
    }
}
