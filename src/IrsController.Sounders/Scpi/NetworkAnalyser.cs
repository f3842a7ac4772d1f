namespace IrsController.Sounders.Scpi;

/// <summary>A vector network analyser with standard SCPI. Each point of its sweep is a subcarrier.</summary>
internal sealed class NetworkAnalyser(ScpiConnection scpi, AnalyserCommands commands, NoteBoard notes) : IInstrument
{
    private bool tellsFrequencies;

    public void SetUp()
    {
        scpi.SetUp(commands.Tidy, commands.Prepare);
        tellsFrequencies = scpi.Answers(commands.Frequencies);
        notes.Set(
            "frequencies",
            tellsFrequencies ? null : $"{commands.Frequencies} is not answered, so readings carry no frequencies."
        );
    }

    public RawReading Measure()
    {
        scpi.Complete(commands.Sweep);
        var pairs = scpi.QueryNumbers(commands.Read);
        return Sweeps.OfPairs(pairs, tellsFrequencies ? scpi.QueryNumbers(commands.Frequencies) : null);
    }
}
