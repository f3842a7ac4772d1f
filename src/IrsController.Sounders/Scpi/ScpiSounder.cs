using System.Text.RegularExpressions;
using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.IO;
using IrsController.IO.Links;
using IrsController.Sounders.Repeats;
using IrsController.Sounders.Scpi.Visa;

namespace IrsController.Sounders.Scpi;

/// <summary>An instrument: one triggered sweep per reading. Its frequencies are left to the user.</summary>
internal sealed partial class ScpiSounder : IReadingSounder
{
    /// <summary>Each has Sounder:TimeoutMs: the set-up, what follows an optional query in it, and the sweeps.</summary>
    private const int MaxExchanges = 3 + RepeatGuard.MaxSweeps;

    private readonly SounderSettings settings;
    private readonly InstrumentAddress address;
    private readonly VisaBridge? visa;
    private readonly string parameter;
    private readonly NoteBoard notes = new();
    private readonly RepeatGuard repeats;
    private ScpiConnection? connection;
    private IInstrument? instrument;
    private long dropped;

    /// <summary>The last reading was sound, so the instrument owes no reply.</summary>
    private bool isInStep;

    public ScpiSounder(SounderSettings settings, string folder)
    {
        this.settings = settings;
        address = InstrumentAddress.Of(settings);
        visa = address.Socket is null ? new(address, settings, folder) : null;
        parameter = ParameterName().IsMatch(settings.Parameter)
            ? settings.Parameter.ToUpperInvariant()
            : throw new InputException(
                $"{Section}:Parameter is {UserText.Quote(settings.Parameter)}. Name an S-parameter, such as S21 or S43."
            );
        settings.Scpi.Check(settings.Instrument, Section);
        repeats = new(notes);
        Identity = Describe("instrument", settings.Instrument);
    }

    public string Identity { get; private set; }

    public long DroppedFrames => Interlocked.Read(ref dropped) + repeats.Discarded;

    public IReadOnlyList<string> Notes => notes.All;

    private string Section => settings.Section();

    public static Measures[] Delivers(SourceSettings settings) =>
        Instruments.GivesOnlyPower(settings.Instrument, settings.Scpi)
            ? [Measures.Power]
            : [Measures.Response, Measures.Power];

    public static int LongestReadingMs(SourceSettings settings) =>
        MaxExchanges * settings.TimeoutMs
        + (InstrumentAddress.NeedsPyVisa(settings) ? VisaBridge.LongestOverheadMs(settings) : 0);

    public Reading Read(CancellationToken cancellation)
    {
        var sound = false;
        try
        {
            if (instrument is null)
            {
                instrument = Connect(cancellation);
                instrument.SetUp();
            }

            var reading = repeats.Take(() =>
            {
                connection!.Begin(cancellation);
                return instrument.Measure();
            });
            sound = true;
            return settings.Measured() == Measures.Power && reading.Response is not null
                ? Reading.OfPower(reading.LevelDb)
                : reading;
        }
        catch (TimeoutException error)
        {
            throw new DeviceException(
                $"{address}: {error.Message} within {settings.TimeoutMs} ms"
                    + (connection!.LastWord() is { } said ? $"; the instrument says {said}" : "")
                    + $". Check {Section}:Instrument, and raise {Section}:TimeoutMs for a slow scan.",
                error
            );
        }
        catch (InvalidDataException error)
        {
            Interlocked.Increment(ref dropped);
            var keys = settings.Instrument == Instrument.Custom ? $"{Section}:Scpi" : $"{Section}:Instrument";
            throw new DeviceException($"{address}: {error.Message}. Check the instrument's set-up, and {keys}.", error);
        }
        finally
        {
            isInStep = sound;
            if (!sound)
            {
                Dispose();
            }
        }
    }

    public void Dispose()
    {
        // First, since PyVISA may be stuck in a call.
        visa?.Dispose();
        EndTurn();
    }

    public void EndTurn()
    {
        connection?.Dispose();
        connection = null;
        instrument = null;
    }

    private IInstrument Connect(CancellationToken cancellation)
    {
        connection = new(
            visa?.Open(cancellation) ?? TcpLink.Connect(address.Socket!, cancellation),
            settings.TimeoutMs
        );
        connection.Begin(cancellation);
        if (!isInStep && !address.HasDeviceClear)
        {
            connection.DropLateReplies();
        }

        connection.Identify();
        var model = UserText.Printable(connection.Model);
        var family = settings.Instrument
            ?? Instruments.Recognise(model)
            ?? throw new DeviceException(
                $"{address}: '{model}' is not a known instrument. Set {Section}:Instrument to a family whose "
                    + $"commands it takes ({string.Join(", ", Enum.GetNames<Instrument>())}); "
                    + $"Custom takes them from {Section}:Scpi."
            );
        Identity = Describe(model, family);
        return Instruments.GivesOnlyPower(family, settings.Scpi) && settings.Measured() != Measures.Power
            ? throw new DeviceException($"{address}: '{model}' measures no phase. Set {Section}:Measures to Power.")
            : Instruments.Create(family, connection, parameter, settings, notes);
    }

    private string Describe(string model, Instrument? family) =>
        family == Instrument.Custom || Instruments.GivesOnlyPower(family, settings.Scpi)
            ? $"{model} at {address}"
            : $"{model} at {address}, {parameter}";

    [GeneratedRegex(@"^[Ss]([1-9][1-9]|[0-9]{4}|[0-9]{1,2}_[0-9]{1,2})\z")]
    private static partial Regex ParameterName();
}
