using System.Text.RegularExpressions;

namespace IrsController.Sounders.Scpi;

public enum Instrument
{
    Pna,
    Ena,
    Znb,
    LibreVna,
    Znl,
    Zvl,
    FieldFox,
    CopperMountain,
    Fsv,
    Fsw,
    Fpl,
    XSeries,
    Nrp,
    Custom,
}

/// <summary>An instrument on an open connection.</summary>
internal interface IInstrument
{
    /// <summary>Comes once, before the first measurement.</summary>
    void SetUp();

    /// <summary>Starts one sweep, waits for its end, and fetches it.</summary>
    /// <exception cref="InvalidDataException">The instrument reported an error, or its answer is unusable.</exception>
    RawReading Measure();
}

internal static class Instruments
{
    /// <summary>What in the answer to *IDN? tells each family.</summary>
    private static readonly (Instrument Family, string Pattern)[] Models =
    [
        (Instrument.LibreVna, "LibreVNA"),
        (Instrument.CopperMountain, @"^\s*(CMT|Copper Mountain|Planar)\b"),
        (Instrument.Znb, @",\s*(ZN[ABCD]|ZV[ABT])"),
        (Instrument.Znl, @",\s*ZNL"),
        (Instrument.Zvl, @",\s*ZVL"),
        (Instrument.Ena, @",\s*E50[67]\d"),
        (Instrument.Pna, @",\s*(N52\d\d|E836\d|E508\d|[MP]9[38]\d\d|P50\d\d)"),
        (Instrument.FieldFox, @",\s*N99\d\d"),
        (Instrument.Fsv, @",\s*FSV"),
        (Instrument.Fsw, @",\s*FSW"),
        (Instrument.Fpl, @",\s*FPL"),
        (Instrument.XSeries, @",\s*N90[0-4]\d[AB]"),
        (Instrument.Nrp, @",\s*NRP-?[Z\d]\d*[A-Z\d]"),
    ];

    public static Instrument? Recognise(string identity) =>
        Models
            .Where(model => Regex.IsMatch(identity, model.Pattern, RegexOptions.IgnoreCase))
            .Select(model => (Instrument?)model.Family)
            .FirstOrDefault();

    public static bool GivesOnlyPower(Instrument? family, ScpiSettings custom) =>
        family is Instrument.Fsv or Instrument.Fsw or Instrument.Fpl or Instrument.XSeries or Instrument.Nrp
        || (family is Instrument.Custom && custom.Unit != ScpiUnit.Complex);

    public static IInstrument Create(
        Instrument family,
        ScpiConnection scpi,
        string parameter,
        SourceSettings settings,
        NoteBoard notes
    ) =>
        family switch
        {
            Instrument.LibreVna => new LibreVna(scpi, parameter, notes),
            Instrument.Fsv or Instrument.Fsw or Instrument.Fpl => new RohdeSchwarzSpectrum(scpi, notes),
            Instrument.XSeries => new KeysightSpectrum(scpi, notes),
            Instrument.Nrp => new PowerSensor(scpi, notes),
            Instrument.Custom => new CustomInstrument(scpi, settings.Scpi, settings.Section(), notes),
            _ => new NetworkAnalyser(scpi, AnalyserCommands.For(family, parameter), notes),
        };
}
