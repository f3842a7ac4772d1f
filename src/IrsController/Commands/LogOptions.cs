using System.CommandLine;
using IrsController.Beamforming;
using IrsController.Formats.Tables;
using IrsController.Formats.Text;
using IrsController.Learning.Fitting;

namespace IrsController.Commands;

/// <summary>The flags that say how a log is to be read. Each overrules a guess.</summary>
internal sealed class LogOptions
{
    private readonly Option<int?> bits = Options.Whole(
        "--bits",
        "Bits per element. By default what the file says, else 1.",
        1,
        Limits.MaxPhaseBits
    );
    private readonly Option<int?> elements = Options.Whole(
        "--elements",
        "The number of elements, where the patterns' length does not tell.",
        1,
        Limits.MaxElements
    );
    private readonly Option<string[]> where = Options.Where();
    private readonly Option<string?> codebook = Options.Text(
        "--codebook",
        "FILE",
        "The patterns that the log's numbers or names stand for."
    );
    private readonly Option<int?> firstNumber = Options.Whole(
        "--first-number",
        "The number of the codebook's first pattern, where the log does not tell.",
        0,
        1
    );
    private readonly Option<string?> pattern = Options.Text(
        "--pattern-column",
        "NAME",
        "The column of patterns, by name or by number from 1; or one per element, such as 2-257."
    );
    private readonly Option<string[]> power = Options.Repeatable(
        "--power-column",
        "NAME",
        "The column of power readings, by name or number, or a wideband log's array. Repeat it for several receivers."
    );
    private readonly Option<string?> unit = Options.Text(
        "--power-unit",
        "dBm|dB|mW|W|amplitude",
        "Their unit. By default what the file says, else dBm."
    );
    private readonly Option<string?> real = Options.Text(
        "--real-column",
        "NAME",
        "The column of real parts, by name or number."
    );
    private readonly Option<string?> imaginary = Options.Text(
        "--imaginary-column",
        "NAME",
        "The column of imaginary parts, by name or number."
    );
    private readonly Option<string?> phase = Options.Text(
        "--phase-column",
        "NAME",
        "The phases that go with the power readings."
    );
    private readonly Option<PhaseUnit?> phaseUnit = Options.Choice<PhaseUnit>(
        "--phase-unit",
        "Their unit. By default what their name or their range says."
    );
    private readonly Option<int?> firstState = Options.Whole(
        "--first-state",
        "What the lowest state is called. By default 0, unless the states run from 1 to 2^bits.",
        0,
        1
    );
    private readonly Option<Separator?> separator = Options.Choice<Separator>(
        "--separator",
        "What separates the log's cells. By default what the file shows."
    );
    private readonly Option<DecimalMark?> decimalMark = Options.Choice<DecimalMark>(
        "--decimal-mark",
        "Whether 1,024 is a thousand or one. By default what its column shows, else one."
    );

    private enum Separator
    {
        Comma = ',',
        Semicolon = ';',
        Tab = '\t',
        Bar = '|',
        Space = ' ',
    }

    private enum DecimalMark
    {
        Point = '.',
        Comma = ',',
    }

    public Option[] All =>
        [
            bits,
            elements,
            where,
            codebook,
            firstNumber,
            firstState,
            pattern,
            power,
            unit,
            phase,
            phaseUnit,
            real,
            imaginary,
            separator,
            decimalMark,
        ];

    public LogReader Reader(ParseResult parsed)
    {
        var typedUnit = parsed.GetValue(unit) is { } name
            ? PowerUnit.Named(name)
                ?? throw new InputException(
                    $"--power-unit is {UserText.Quote(name)}. "
                        + $"Use one of {string.Join(", ", PowerUnit.All.Select(known => known.Name))}."
                )
            : null;
        var patterns = new PatternHints(parsed.GetValue(bits), parsed.GetValue(elements), parsed.GetValue(pattern))
        {
            FirstState = parsed.GetValue(firstState),
            Marks = new(((char?)parsed.GetValue(separator))?.ToString(), (char?)parsed.GetValue(decimalMark)),
        };
        var readings = new ReadingHints(
            parsed.GetValue(power) ?? [],
            parsed.GetValue(real),
            parsed.GetValue(imaginary),
            typedUnit
        )
        {
            Phase = parsed.GetValue(phase),
            PhaseUnit = parsed.GetValue(phaseUnit),
        };
        return new LogReader(patterns, readings, new RowFilter(parsed.GetValue(where) ?? []))
        {
            CodebookPath = parsed.GetValue(codebook),
            FirstNumber = parsed.GetValue(firstNumber),
        };
    }

    /// <param name="areArrays">No log is text.</param>
    public IdleFlags WarnOfIdle(ParseResult parsed, Measurements log, bool areArrays)
    {
        var areParts =
            (parsed.GetValue(real) ?? parsed.GetValue(imaginary)) is not null && parsed.GetValue(power) is null or [];
        var arePowers = log.Rows[0].Readings.All(reading => reading.Response is null);
        const string ForText = "it is for a table in text, and the logs are arrays.";
        return new IdleFlags(parsed)
            .If(
                parsed.GetValue(codebook) is null,
                firstNumber,
                "it counts the patterns of a --codebook, and none is given."
            )
            .If(areParts, unit, "it is for power readings, and the readings are real and imaginary parts.")
            .If(areParts, phase, "it goes with power readings, and the readings are real and imaginary parts.")
            .If(areParts || arePowers, phaseUnit, "no phases are read. Name them with --phase-column.")
            .If(parsed.GetValue(power) is [_, ..], real, "--power-column names the readings. Leave that out.")
            .If(parsed.GetValue(power) is [_, ..], imaginary, "--power-column names the readings. Leave that out.")
            .If(areArrays, separator, ForText)
            .If(areArrays, decimalMark, ForText);
    }
}
