namespace IrsController.Sounders.Scpi;

/// <summary>Any instrument whose commands the settings give.</summary>
internal sealed class CustomInstrument(ScpiConnection scpi, ScpiSettings settings, string section, NoteBoard notes)
    : IInstrument
{
    public void SetUp()
    {
        scpi.HasErrorQueue = settings.CheckErrors;
        if (settings.CheckErrors)
        {
            scpi.Send("*CLS");
        }

        foreach (var command in settings.Setup)
        {
            Run(command);
            scpi.RequireNoError($"the set-up command {command}");
        }
    }

    public RawReading Measure()
    {
        if (settings.Trigger is { } trigger)
        {
            Run(trigger);
            if (!IsQuery(trigger))
            {
                scpi.Query("*OPC?");
            }
        }

        var values = ScpiConnection.ParseNumbers(scpi.Query(settings.Query!), settings.Query!, $"{settings.Unit}");
        scpi.RequireNoError("the measurement");
        notes.Set("unit", $"The answer to {settings.Query} is read as {Meaning(values.Length)} ({section}:Scpi:Unit).");
        return settings.Unit switch
        {
            ScpiUnit.Complex => Sweeps.OfPairs(
                values,
                settings.FrequencyQuery is { } query ? ScpiConnection.ParseNumbers(scpi.Query(query), query) : null
            ),
            ScpiUnit.W => Sweeps.OfWatts(values.Average()),
            ScpiUnit.Mw => Sweeps.OfWatts(values.Average() / 1000),
            ScpiUnit.Dbw => Sweeps.OfPower(values, Sweeps.MeanDbm(values) + 30),
            _ => Sweeps.OfPower(values, Sweeps.MeanDbm(values)),
        };
    }

    private static bool IsQuery(string command) => command.Contains('?');

    private string Meaning(int count)
    {
        var unit = settings.Unit switch
        {
            ScpiUnit.Dbm => "dBm",
            ScpiUnit.Dbw => "dBW",
            ScpiUnit.Mw => "mW",
            _ => "W",
        };
        return settings.Unit == ScpiUnit.Complex ? $"{count / 2} complex point(s)"
            : count == 1 ? $"one power reading in {unit}"
            : $"{count} power readings in {unit}, which are averaged";
    }

    /// <summary>An answer that nobody read would be taken for the next query's.</summary>
    private void Run(string command)
    {
        if (IsQuery(command))
        {
            scpi.Query(command);
        }
        else
        {
            scpi.Send(command);
        }
    }
}
