using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.IO.Text;

namespace IrsController.Sounders.Scpi;

/// <summary>A vector network analyser: one triggered sweep per reading, with each point as a subcarrier. The sweep's set-up is left to the user.</summary>
internal sealed partial class ScpiSounder(SounderSettings settings) : IReadingSounder
{
    private static readonly TimeSpan FinishPoll = TimeSpan.FromMilliseconds(5);

    private readonly NetworkAddress address = NetworkAddress.Parse(settings.Address, "tcp", "Sounder:Address");
    private readonly string parameter = ParameterName().IsMatch(settings.Parameter)
        ? settings.Parameter.ToUpperInvariant()
        : throw new InputException(
            $"Sounder:Parameter is {UserText.Quote(settings.Parameter)}. Name an S-parameter, such as S21 or S43."
        );

    private ScpiConnection? connection;
    private Instrument instrument;
    private string? model;
    private long dropped;

    public string Identity => $"{model ?? "analyser"} at {address}, {parameter}";

    public long DroppedFrames => Interlocked.Read(ref dropped);

    public Reading Read(CancellationToken cancellation)
    {
        var sound = false;
        try
        {
            connection ??= new ScpiConnection(TcpLink.Connect(address, cancellation)).StartOrDispose(opened =>
                Prepare(opened, cancellation)
            );
            var reading = Sweep(connection, cancellation);
            sound = true;
            return settings.Measured() == Measures.Power ? Reading.OfPower(reading.LevelDb) : reading;
        }
        catch (TimeoutException error)
        {
            throw new DeviceException(
                $"{address}: no answer to {error.Message} within {settings.TimeoutMs} ms. Check Sounder:Instrument, and raise Sounder:TimeoutMs for a slow sweep.",
                error
            );
        }
        catch (InvalidDataException error)
        {
            Interlocked.Increment(ref dropped);
            throw new DeviceException(
                $"{address}: {error.Message}. Check the analyser's set-up, Sounder:Instrument and Sounder:Parameter.",
                error
            );
        }
        finally
        {
            if (!sound)
            {
                Dispose();
            }
        }
    }

    public void Dispose()
    {
        connection?.Dispose();
        connection = null;
    }

    /// <summary>LibreVNA's text: [frequency,re,im],[frequency,re,im],...</summary>
    public static Complex[] ParseTrace(string line) =>
        [
            .. line.Split("],")
                .Select(point =>
                    point.Trim('[', ']', ' ').Split(',') is [_, var re, var im]
                    && double.TryParse(re, NumberStyles.Float, CultureInfo.InvariantCulture, out var real)
                    && double.TryParse(im, NumberStyles.Float, CultureInfo.InvariantCulture, out var imaginary)
                    && line.EndsWith(']')
                        ? new Complex(real, imaginary)
                        : throw new InvalidDataException(
                            $"the trace holds {UserText.Quote(point)} where a point should be"
                        )
                ),
        ];

    private void Prepare(ScpiConnection opened, CancellationToken cancellation)
    {
        var deadline = Deadline.InMs(settings.TimeoutMs);
        model = UserText.Printable(opened.Query("*IDN?", deadline, cancellation));
        instrument = settings.Instrument
            ?? Analyser.Recognise(model)
            ?? throw new DeviceException(
                $"{address}: '{model}' is not a known analyser. Set Sounder:Instrument to Pna, Ena, Znb or LibreVna if it speaks one of those."
            );
        var analyser = Analyser.For(instrument, parameter);
        var hasErrorQueue = instrument != Instrument.LibreVna;
        foreach (var command in hasErrorQueue ? [.. analyser.Tidy, "*CLS", .. analyser.Prepare] : analyser.Prepare)
        {
            opened.Send(command, deadline, cancellation);
        }

        if (
            hasErrorQueue
            && opened.Query("SYST:ERR?", deadline, cancellation) is var error
            && error.TrimStart('+') is not ['0', ..]
        )
        {
            throw new DeviceException(
                $"{address}: the analyser refused its set-up with {UserText.Quote(error)}. Check that it has the ports of {parameter}, and Sounder:Instrument."
            );
        }
    }

    private Reading Sweep(ScpiConnection opened, CancellationToken cancellation)
    {
        var deadline = Deadline.InMs(settings.TimeoutMs);
        var analyser = Analyser.For(instrument, parameter);
        opened.Send(analyser.Sweep, deadline, cancellation);
        Complex[] points;
        if (instrument == Instrument.LibreVna)
        {
            while (opened.Query("VNA:ACQ:FIN?", deadline, cancellation) != "TRUE")
            {
                Deadline.Sleep(
                    deadline.HasPassed ? throw new TimeoutException("VNA:ACQ:FIN? with TRUE") : FinishPoll,
                    cancellation
                );
            }

            points = ParseTrace(opened.Query(analyser.Read, deadline, cancellation));
        }
        else
        {
            // A refused trigger completes at once and leaves the old sweep in memory, so only the error queue reveals it.
            if (
                opened.Query("*OPC?", deadline, cancellation).TrimStart('+') != "1"
                || opened.Query("SYST:ERR?", deadline, cancellation).TrimStart('+') is not ['0', ..]
            )
            {
                throw new InvalidDataException("the analyser reported an error in the sweep");
            }

            points =
            [
                .. opened
                    .QueryBlock(analyser.Read, deadline, cancellation)
                    .Chunk(2)
                    .Select(pair => new Complex(pair[0], pair[1])),
            ];
        }

        return
            points.Length <= Limits.MaxSubcarriers
            && Reading.OfResponse(points, new LinkShape(1, 1, points.Length)) is { IsUsable: true } reading
            ? reading
            : throw new InvalidDataException(
                $"the sweep of {points.Length} points is empty, overloaded, or past the limit of {Limits.MaxSubcarriers}"
            );
    }

    [GeneratedRegex(@"^[Ss]([1-9][1-9]|[0-9]{4}|[0-9]{1,2}_[0-9]{1,2})\z")]
    private static partial Regex ParameterName();
}
