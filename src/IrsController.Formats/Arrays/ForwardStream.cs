namespace IrsController.Formats.Arrays;

/// <summary>Reads another stream from start to end, counting what passes and showing it to an observer.</summary>
internal sealed class ForwardStream(Stream inner, Action<ReadOnlySpan<byte>>? observe = null) : Stream
{
    private long position;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    /// <summary>Can only be raised, which reads and drops what lies between.</summary>
    public override long Position
    {
        get => position;
        set
        {
            ArgumentOutOfRangeException.ThrowIfLessThan(value, position);
            var dropped = new byte[Math.Min(value - position, 1 << 16)];
            while (position < value)
            {
                ReadExactly(dropped, 0, (int)Math.Min(value - position, dropped.Length));
            }
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        var count = inner.Read(buffer);
        observe?.Invoke(buffer[..count]);
        position += count;
        return count;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            inner.Dispose();
        }

        base.Dispose(disposing);
    }
}
