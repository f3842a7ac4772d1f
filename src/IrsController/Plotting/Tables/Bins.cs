namespace IrsController.Plotting.Tables;

/// <summary>An axis made coarser, where it has more values than a figure can show.</summary>
internal sealed class Bins
{
    private readonly Dictionary<double, double>? sharedPlaces;

    /// <summary>Neighbouring values share a bin, equally many each, and it stands at their mean.</summary>
    public Bins(Dimension dimension, int most)
    {
        if (dimension.Count <= most)
        {
            return;
        }

        double[] places =
        [
            .. dimension.Groups.FirstRows.Select(row => dimension.Places[row]).Where(double.IsFinite).Order(),
        ];
        ValuesEach = (places.Length + most - 1) / most;
        sharedPlaces = new(places.Length);
        foreach (var bin in places.Chunk(ValuesEach))
        {
            var centre = bin.Average();
            Array.ForEach(bin, place => sharedPlaces[place] = centre);
        }
    }

    public int ValuesEach { get; } = 1;

    public double Of(double place) => sharedPlaces?.GetValueOrDefault(place, place) ?? place;
}
