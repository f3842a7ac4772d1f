using System.ComponentModel;
using IrsController.Beamforming;
using IrsController.Formats.Text;

namespace IrsController.Sounders.Scpi;

public enum ScpiUnit
{
    Dbm,
    Dbw,
    W,
    Mw,
    Complex,
}

/// <summary>The commands of the family Custom.</summary>
public sealed record ScpiSettings
{
    [Description("Custom: commands sent once after connecting. Turn averaging and max hold off, and ask for text.")]
    public IReadOnlyList<string> Setup { get; init; } = [];

    [Description("Custom: starts one measurement, which *OPC? awaits. Omit it if the query itself measures.")]
    public string? Trigger { get; init; }

    [Description("Custom: the query for the result, one number or several with commas.")]
    public string? Query { get; init; }

    [Description(
        "Custom: those numbers' unit. Power readings are averaged. Complex alternates real and imaginary parts."
    )]
    public ScpiUnit Unit { get; init; }

    [Description("Custom: the query for each complex point's frequency, in Hz.")]
    public string? FrequencyQuery { get; init; }

    [Description("Custom: ask SYST:ERR? after the set-up and each measurement. Turn it off if unsupported.")]
    public bool CheckErrors { get; init; } = true;

    public void Check(Instrument? family, string section)
    {
        string[] commands = [.. Setup, .. new[] { Trigger, Query, FrequencyQuery }.OfType<string>()];
        if (family != Instrument.Custom && commands.Length > 0)
        {
            throw new InputException(
                $"{section}:Scpi holds commands, which only the family Custom uses. "
                    + $"Set {section}:Instrument to Custom, or remove them."
            );
        }

        if (family == Instrument.Custom && Query is null)
        {
            throw new InputException(
                $"{section}:Scpi:Query is not set, and the family Custom needs it. Set it, for example to READ?."
            );
        }

        if (commands.FirstOrDefault(command => command.Any(letter => letter is < ' ' or > '~')) is { } odd)
        {
            throw new InputException(
                $"{section}:Scpi has the command {UserText.Quote(odd)}, with a line break or a character outside "
                    + "ASCII, such as a curly quote. Retype it, and give each command an entry of its own."
            );
        }
    }
}
