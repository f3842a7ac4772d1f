using IrsController.Campaigns.Sweeps;
using IrsController.Formats.Tables;

namespace IrsController.Plotting.Tables;

internal enum FigureKind
{
    Lines,
    Map,
}

/// <summary>Which of a table's columns go where in its figure.</summary>
/// <param name="Y">The upright axis of a map; null for lines.</param>
/// <param name="By">Each combination of their values has a line, or a map, of its own.</param>
/// <param name="Averaged">Their values share a point.</param>
internal sealed record AxisChoice(Dimension X, Dimension? Y, Dimension[] By, Dimension[] Averaged)
{
    /// <summary>With fewer values a column makes a poor axis, and a good legend.</summary>
    private const int FewestOnAxis = 3;

    /// <summary>These vary, but are results or bookkeeping, and no condition of a measurement.</summary>
    private static readonly string[] NoConditions =
    [
        SweepColumns.Repeat,
        SweepColumns.Simulated,
        TrialColumns.Reading,
        "purpose",
    ];

    /// <summary>What the user has left open is chosen.</summary>
    /// <param name="levels">The columns that are shown.</param>
    public static AxisChoice Of(ColumnTable table, PlottedLevels levels, Dimension? x, Dimension[] by, FigureKind? kind)
    {
        var files = Dimension.Of(table.Files, table.Files);
        x ??= OfTrial(table);
        Dimension[] given = x is null || IsSerial(x) ? by : [x, .. by];
        var others = Conditions(table, levels, given, x is not null && IsSerial(x));
        var isFree = x is null && by is [];
        x ??= ChooseX(others, table.Rows) ?? Serial(table);
        Dimension[] rest = [.. others.Where(other => other != x)];
        Dimension[] lines = by is [] ? rest : by;
        var count = RowGroups.Of(lines, table.Rows).Count;
        var isMap = kind is null
            ? lines is not []
                && !IsSerial(x)
                && (count > (isFree ? Chart.Colours : Chart.MostCurves) || (isFree && AreTwoAngles(x, lines[0])))
            : kind == FigureKind.Map;
        if (!isMap && by is [] && x.IsTime && count > Chart.MostCurves)
        {
            lines = [];
        }

        Dimension[] averaged = by is [] || IsSerial(x) ? [] : rest;
        if (isMap && lines is [_, ..])
        {
            var y = by is [] ? lines.MaxBy(line => line.Count)! : by[0];
            Dimension[] panels = [.. lines.Where(line => line != y)];
            panels = RowGroups.Of([x, y, .. panels], table.Rows).Determine(files.Groups) ? panels : [.. panels, files];
            var isTurned = isFree && UprightRank(x) > UprightRank(y);
            return new(isTurned ? y : x, isTurned ? x : y, panels, averaged);
        }

        // A file for each point makes one line.
        var partsFiles = !RowGroups.Of(lines, table.Rows).Determine(files.Groups) && !files.Groups.Determine(x.Groups);
        return new(x, null, partsFiles ? [files, .. lines] : lines, averaged);
    }

    /// <summary>It counts the rows, so it says nothing of how they differ.</summary>
    public static bool IsSerial(Dimension dimension) =>
        dimension.IsTime || dimension.Name is TrialColumns.Reading or "row";

    private static Dimension? OfTrial(ColumnTable table)
    {
        var isSummary = table.Find(TrialColumns.Final) is not null;
        string[] names = isSummary ? [TrialColumns.Budget, TrialColumns.Method] : [TrialColumns.Reading];
        Dimension[] found =
        [
            .. names.Select(table.Find).OfType<TableColumn>().Select(column => Dimension.Of(column, table.Files)),
        ];
        return Array.Find(found, each => each.Count > 1) ?? (isSummary ? found.LastOrDefault() : null);
    }

    private static Dimension Serial(ColumnTable table) =>
        table.Columns.FirstOrDefault(column => column.HoldsTimes) is { } times
            ? Dimension.Of(times, table.Files)
            : Dimension.OfRowNumbers(table.Rows);

    /// <summary>The fewest columns that, with the given ones, tell all the measurements apart.</summary>
    private static Dimension[] Conditions(ColumnTable table, PlottedLevels levels, Dimension[] given, bool isSerial)
    {
        var isSummary = table.Find(TrialColumns.Final) is not null;
        var results = table.LevelColumns().Take(1).Concat(levels.All.Select(level => level.Column)).ToHashSet();
        var candidates = table
            .Columns.Where(column =>
                !results.Contains(column) && !column.HoldsTimes && !NoConditions.Contains(column.Name)
            )
            .Where(column => !SweepColumns.IsOfReading(column.Name) && !given.Any(each => each.Name == column.Name))
            .Where(column => !isSummary || column.Name is TrialColumns.Method or TrialColumns.Budget)
            .Select(column => Dimension.Of(column, table.Files))
            .Where(dimension => dimension.Count > 1)
            .OrderBy(dimension =>
                (
                    dimension.Name == SweepColumns.Pattern,
                    !IsBeamAngle(dimension),
                    dimension.Count,
                    !LooksLikeAngle(dimension),
                    !dimension.IsContinuous
                )
            );
        List<Dimension> chosen = [];
        foreach (var candidate in candidates)
        {
            // Such as a temperature, or a search's patterns: nearly each row has its own.
            var isIncidental = isSerial
                ? candidate.Name == SweepColumns.Pattern && candidate.Count > Chart.Colours
                : 2 * candidate.Count > table.Rows && !IsBeamAngle(candidate) && given.Concat(chosen).Any(IsGoodAxis);
            if (!isIncidental && !RowGroups.Of([.. given, .. chosen], table.Rows).Determine(candidate.Groups))
            {
                chosen.Add(candidate);
            }
        }

        // A coarse label, such as left or right, says nothing that a later angle does not.
        foreach (var coarse in chosen.SkipLast(1).Where(each => !IsBeamAngle(each)).ToArray())
        {
            var finer = chosen.Where(each => each != coarse && each.Name != SweepColumns.Pattern);
            if (RowGroups.Of([.. given, .. finer], table.Rows).Determine(coarse.Groups))
            {
                chosen.Remove(coarse);
            }
        }

        return [.. chosen];
    }

    /// <summary>The finest one that leaves few enough lines, or else the finest.</summary>
    private static Dimension? ChooseX(Dimension[] all, int rows)
    {
        Dimension[] ranked = [.. all.OrderByDescending(each => (IsGoodAxis(each), each.Count))];
        return Array.Find(ranked, x =>
            x.Count >= FewestOnAxis && RowGroups.Of(all.Where(other => other != x), rows).Count <= Chart.Colours
        ) ?? ranked.FirstOrDefault();
    }

    private static bool IsGoodAxis(Dimension dimension) => dimension is { IsContinuous: true, Count: >= FewestOnAxis };

    private static bool IsBeamAngle(Dimension dimension) =>
        dimension.Name is SweepColumns.Azimuth or SweepColumns.Elevation;

    private static bool AreTwoAngles(Dimension one, Dimension other) =>
        new[] { one, other }.All(each => IsBeamAngle(each) && IsGoodAxis(each));

    private static bool LooksLikeAngle(Dimension dimension) =>
        ((string[])["deg", "angle", "az", "theta", "phi"]).Any(part =>
            dimension.Name.Contains(part, StringComparison.OrdinalIgnoreCase)
        );

    /// <summary>Elevation stands over azimuth, and a beam over a turntable's position.</summary>
    private static int UprightRank(Dimension dimension) =>
        dimension.Name == SweepColumns.Elevation ? 2
        : dimension.Name == SweepColumns.Azimuth || !dimension.IsContinuous ? 1
        : 0;
}
