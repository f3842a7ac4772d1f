namespace IrsController.Plotting;

/// <summary>What "plot" makes: a picture, or the numbers in it.</summary>
internal interface IFigure
{
    /// <summary>Begins the header of every table of plotted numbers, which tells it from measurements.</summary>
    const string SeriesColumn = "series";

    /// <summary>What was drawn against what, for the user to check.</summary>
    string Description { get; }

    /// <summary>The header, and then a row for each point.</summary>
    IEnumerable<string[]> Numbers();

    /// <param name="title">Null for its own.</param>
    void Save(string path, string? title);
}
