using System.Numerics;
using IrsController.Beamforming;
using IrsController.IO;

namespace IrsController.Sounders.Streams;

/// <summary>An open source that sends frames whether or not anyone asks.</summary>
internal interface IFrameSource : IDisposable
{
    /// <summary>The start of the next frame has come already.</summary>
    bool IsInsideFrame => false;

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

    /// <summary>Frames were passed over on purpose, so they are not missing.</summary>
    void ForgetPosition() { }

    /// <summary>
    /// The reading has timed out. Returns what the user should know of the frames that were not wanted.
    /// </summary>
    IEnumerable<string> GiveUp() => [];
}

/// <summary>
/// Takes readings from a stream. A thread empties the source all the time, and a request counts frames only once all
/// that was sent before it is gone.
/// </summary>
internal sealed class StreamSounder(
    string name,
    Func<CancellationToken, IFrameSource> open,
    IFrameDecoder decoder,
    SounderSettings settings
) : IReadingSounder
{
    private const int PollMs = 20;
    private static readonly TimeSpan ReopenDelay = TimeSpan.FromMilliseconds(500);

    private readonly CancellationTokenSource stopping = new();
    private readonly BacklogGauge gauge = new();
    private Task? pump;
    private volatile Request? pending;
    private volatile string? lastDamage;
    private volatile bool reopenWanted;
    private long damaged;

    /// <summary>The sender holds back what is not taken, so an empty source may have old frames yet to come.</summary>
    public bool SenderQueues { get; init; }

    /// <summary>Each reading gets a new connection, since all that is queued for the old one ends with it.</summary>
    public bool Reconnects { get; init; }

    /// <summary>What to do about a stream that is too fast to be caught up with.</summary>
    public string FloodRemedy { get; init; } = "Make the sender send fewer packets";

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
                throw request is { IsFlushed: false, Discarded: > 1 } ? Flooded() : TimedOut();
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

    private DeviceException Flooded() =>
        new(
            $"{Identity}: for {settings.TimeoutMs} ms frames came so fast that new ones could not be told from old "
                + $"ones that the sender had queued, so none was used. {FloodRemedy}."
        );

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
        var wasListening = false;
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                if (SenderQueues && !wasListening)
                {
                    // What the sender saved up while nobody listened may come slowly, through its whole flow graph.
                    gauge.Doubt(Math.Min(BacklogGauge.MostDoubtMs, settings.TimeoutMs / 2));
                }

                wasListening = false;
                Listen();
                wasListening = !reopenWanted;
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

    /// <summary>Serves requests from one connection, until a new one is needed.</summary>
    private void Listen()
    {
        reopenWanted = false;
        var openedFor = pending;
        using var source = open(stopping.Token);
        decoder.ForgetPosition();
        while (!reopenWanted)
        {
            if (pending is not { Done.Task.IsCompleted: false } request)
            {
                Idle(source);
            }
            else if (Reconnects && request != openedFor)
            {
                return;
            }
            else
            {
                Flush(source, request);
                Collect(source, request);
            }
        }
    }

    /// <summary>Frames between readings are decoded for the notes and counts, but only in spare time.</summary>
    private void Idle(IFrameSource source)
    {
        if (gauge.Next(source, PollMs, stopping.Token) is not { } frame)
        {
            return;
        }

        if (gauge.IsBehind)
        {
            decoder.ForgetPosition();
        }
        else
        {
            Decode(frame);
        }
    }

    /// <summary>Discards what was sent before the request, without the cost of decoding it.</summary>
    private void Flush(IFrameSource source, Request request)
    {
        gauge.Doubt();
        var isEmpty = Reconnects && !SenderQueues;
        while (!isEmpty && IsWanted(request))
        {
            var frame = gauge.Next(source, SenderQueues ? BacklogGauge.ProofMs : 0, stopping.Token);
            request.Discarded += frame is null ? 0 : 1;
            isEmpty = SenderQueues ? gauge.HasCaughtUp : frame is null;
        }

        request.IsFlushed = isEmpty;
        decoder.ForgetPosition();

        // A first frame that came alone was no backlog but the one under way, so a slow stream need not skip another.
        request.Seen = Reconnects && request.Discarded == 1 ? 1 : 0;
    }

    private void Collect(IFrameSource source, Request request)
    {
        var beganEarlier = source.IsInsideFrame;
        while (IsWanted(request))
        {
            if (gauge.Next(source, PollMs, stopping.Token) is not { } frame)
            {
                continue;
            }

            if (!beganEarlier && Decode(frame) is { } reading && request.Seen++ >= settings.SkipFrames)
            {
                request.Frames.RemoveAll(earlier => earlier.Shape != reading.Shape);
                request.Frames.Add(reading);
                if (request.Frames.Count == settings.AverageFrames)
                {
                    request.Done.TrySetResult();
                }
            }

            beganEarlier = false;
        }
    }

    private bool IsWanted(Request request) => pending == request && !request.Done.Task.IsCompleted && !reopenWanted;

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

        /// <summary>All that was sent before the request is gone.</summary>
        public bool IsFlushed { get; set; }

        /// <summary>The frames that went in getting there.</summary>
        public long Discarded { get; set; }

        public int Seen { get; set; }
    }
}
