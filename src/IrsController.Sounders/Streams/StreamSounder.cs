using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Sounders.Streams;

/// <summary>An open source that sends frames whether or not anyone asks.</summary>
internal interface IFrameSource : IDisposable
{
    /// <summary>Null at the deadline. Past the deadline it takes only what has arrived.</summary>
    byte[]? Next(Deadline deadline, CancellationToken cancellation);
}

internal interface IFrameDecoder
{
    /// <summary>Which frames are taken, for the status.</summary>
    string Selection { get; }

    NoteBoard Notes { get; }

    /// <summary>Frames that the sender numbered but that never came.</summary>
    long MissingFrames => 0;

    /// <summary>Null for a frame that is sound but not wanted.</summary>
    /// <exception cref="InvalidDataException">The frame is damaged.</exception>
    Reading? Decode(byte[] frame);

    void BeginReading() { }

    /// <summary>
    /// The reading has timed out. Returns what the user should know of the frames that were not wanted.
    /// </summary>
    IEnumerable<string> GiveUp() => [];
}

/// <summary>
/// Takes readings from a stream. A thread empties the source all the time, so that no backlog can pass old frames off
/// as new.
/// </summary>
internal sealed class StreamSounder(
    string name,
    Func<CancellationToken, IFrameSource> open,
    IFrameDecoder decoder,
    SounderSettings settings
) : IReadingSounder
{
    private const int PollMs = 20,
        BacklogMs = 500;
    private static readonly TimeSpan ReopenDelay = TimeSpan.FromMilliseconds(500);

    private readonly CancellationTokenSource stopping = new();
    private Task? pump;
    private volatile Request? pending;
    private volatile string? lastDamage;
    private volatile bool reopenWanted;
    private long damaged;

    /// <summary>
    /// The sender saves its frames up while nobody listens, so the first to come after connecting are old.
    /// </summary>
    public bool SenderQueues { get; init; }

    public string Identity => $"{name}{decoder.Selection}";

    public long DroppedFrames => Interlocked.Read(ref damaged) + decoder.MissingFrames;

    public IReadOnlyList<string> Notes => decoder.Notes.All;

    public Reading Read(CancellationToken cancellation)
    {
        lastDamage = null;
        decoder.BeginReading();
        var request = new Request();
        pending = request;
        pump ??= Task.Factory.StartNew(
            Pump,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            if (Task.WaitAny([request.Done.Task, pump], settings.TimeoutMs, cancellation) < 0)
            {
                // A source that was unplugged can look open and stay mute.
                reopenWanted = true;
                throw TimedOut();
            }

            // The pump ends only through a bug, which is rethrown here.
            (pump.IsCompleted ? pump : request.Done.Task).GetAwaiter().GetResult();
            return Average(request.Frames);
        }
        finally
        {
            pending = null;
        }
    }

    public void Dispose()
    {
        stopping.Cancel();
        if (pump is not null)
        {
            Task.WaitAny([pump], TimeSpan.FromSeconds(1));
        }
    }

    private DeviceException TimedOut()
    {
        List<string> remarks = [$"{Identity}: no usable frame came within {settings.TimeoutMs} ms"];
        if (lastDamage is { } damage)
        {
            remarks.Add($"the last one dropped {damage}");
        }

        remarks.AddRange(decoder.GiveUp());
        return new($"{string.Join("; ", remarks)}. Check that the sender is running, and the Sounder settings.");
    }

    private void Pump()
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                reopenWanted = false;
                using var source = open(stopping.Token);
                if (SenderQueues)
                {
                    DropBacklog(source);
                }

                while (!reopenWanted)
                {
                    Serve(source, pending);
                }
            }
            catch (DeviceException error)
            {
                pending?.Done.TrySetException(error);
                stopping.Token.WaitHandle.WaitOne(ReopenDelay);
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                return;
            }
        }
    }

    private void DropBacklog(IFrameSource source)
    {
        while (!reopenWanted && source.Next(Deadline.InMs(PollMs), stopping.Token) is null)
        {
            // Not connected yet.
        }

        var backlog = Deadline.InMs(Math.Min(BacklogMs, settings.TimeoutMs / 2));
        while (!reopenWanted && !backlog.HasPassed)
        {
            source.Next(backlog, stopping.Token);
        }
    }

    private void Serve(IFrameSource source, Request? request)
    {
        // A request starts to count only once the source has been seen empty after it was made.
        var flushing = request is { Flushed: false };
        var frame = source.Next(Deadline.InMs(flushing ? 0 : PollMs), stopping.Token);
        var reading = frame is null ? null : Decode(frame);
        if (flushing)
        {
            request!.Flushed = frame is null;
        }
        else if (
            request is { Done.Task.IsCompleted: false }
            && reading is not null
            && request.Seen++ >= settings.SkipFrames
        )
        {
            request.Frames.RemoveAll(earlier => earlier.Shape != reading.Shape);
            request.Frames.Add(reading);
            if (request.Frames.Count == settings.AverageFrames)
            {
                request.Done.TrySetResult();
            }
        }
    }

    private Reading? Decode(byte[] frame)
    {
        try
        {
            return decoder.Decode(frame);
        }
        catch (InvalidDataException error)
        {
            Interlocked.Increment(ref damaged);
            lastDamage = error.Message;
            decoder.Notes.Add("dropped", $"A frame was dropped: it {error.Message}.");
            return null;
        }
    }

    // Powers are averaged as powers, since their phases may be unrelated.
    private Reading Average(List<Reading> frames) =>
        settings.Measured() == Measures.Power
            ? Reading.OfPower(Decibels.FromPower(frames.Average(frame => Decibels.ToPower(frame.LevelDb))))
            : Reading.OfResponse(
                [
                    .. frames[0]
                        .Response!.Select(
                            (_, i) =>
                                frames.Aggregate(Complex.Zero, (sum, frame) => sum + frame.Response![i]) / frames.Count
                        ),
                ],
                frames[0].Shape
            );

    private sealed class Request
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public List<Reading> Frames { get; } = [];

        public bool Flushed { get; set; }

        public int Seen { get; set; }
    }
}
