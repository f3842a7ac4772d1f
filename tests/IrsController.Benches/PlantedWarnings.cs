using System.Numerics;
using IrsController.Beamforming;
using IrsController.Learning.Fitting;

namespace IrsController.Benches;

/// <param name="IsGiven">Whether a fit gives the warning at all.</param>
/// <param name="Logs">Each has the flaw that it warns of.</param>
public sealed record PlantedWarning(string Name, Func<LogFit, bool> IsGiven, params PlantedLog[] Logs)
{
    /// <summary>Whether it also names the right rows, elements or size. By default it only has to be given.</summary>
    public Func<LogFit, bool> IsRight { get; init; } = IsGiven;
}

/// <summary>Each warning of "fit", with logs that deserve it, and sound logs that deserve none.</summary>
public static class PlantedWarnings
{
    /// <summary>One row in so many drops out, by so many dB.</summary>
    private const int RowsPerDropout = 11;
    private const double DropoutDb = -40;

    private static readonly PlantedLog Small = new(4, 4, 1, 120, InRoom: false, 0.3);
    private static readonly PlantedLog Room = new(8, 8, 2, 150, InRoom: true, 0.3);
    private static readonly PlantedLog Responses = Small with { Rows = 80, Responses = true };
    private static readonly PlantedLog Repeated = Small with { Rows = 1000, Repeats = 10 };

    public static IReadOnlyList<PlantedLog> Sound { get; } = [Small, Room, Responses, Repeated];

    public static IReadOnlyList<PlantedWarning> All { get; } =
    [
        new(
            "Outliers",
            fit => fit.Receivers[0].Outliers.Count > 0,
            [
                .. new[] { Small, Responses, Repeated, Small with { Rows = 240, Repeats = 2 } }.Select(log =>
                    log with
                    {
                        Spoil = (row, _) => row % RowsPerDropout == 0 ? Decibels.ToAmplitude(DropoutDb) : 1,
                    }
                ),
            ]
        )
        {
            IsRight = NamesMostDropoutsAndLittleElse,
        },
        new(
            "The level drifts",
            fit => fit.Receivers[0].GainDriftDb is not null,
            [.. Sound.Select(log => log with { Spoil = (row, _) => Decibels.ToAmplitude(-2.0 * row / log.Rows) })]
        )
        {
            IsRight = fit => fit.Receivers[0].GainDriftDb is > -3 and < -1,
        },
        new(
            "The phase drifts",
            fit => fit.Receivers[0].PhaseDriftRad is not null,
            Responses with
            {
                Spoil = (row, _) => Complex.FromPolarCoordinates(1, (double)row / Responses.Rows),
            }
        )
        {
            IsRight = fit => fit.Receivers[0].PhaseDriftRad is > 0.7 and < 1.3,
        },
        new(
            "The phase has no meaning",
            fit => fit.Receivers[0].IgnoresPhase,
            Responses with
            {
                Rows = 120,
                Spoil = (_, random) => random.NextPhasor(),
            }
        ),
        new(
            "The halves differ",
            fit => new HomogeneityTest(fit.Receivers[0]).CompareHalves() is not null,
            [
                .. new[] { Small, Responses }.Select(log =>
                    log with
                    {
                        Rows = 2 * log.Rows,
                        IsElsewhere = row => row > log.Rows,
                    }
                ),
            ]
        ),
        new(
            "A column explains the error",
            OddAndEvenRowsDiffer,
            [
                .. new[] { Small, Responses }.Select(log =>
                    log with
                    {
                        Rows = 2 * log.Rows,
                        IsElsewhere = row => row % 2 == 0,
                    }
                ),
            ]
        ),
        new(
            "Elements seem dead",
            fit => fit.Receivers[0].SuspectElements() is [_, ..],
            Small with
            {
                Rows = 400,
                DeadElements = [5],
            },
            Room with
            {
                Rows = 400,
                DeadElements = [5],
            }
        )
        {
            IsRight = fit => fit.Receivers[0].SuspectElements() is [5],
        },
        new("The states differ", fit => fit.States.Learnt is not null, Room with { States = WrongStates.Gray(2) }),
        new("States are missing", fit => fit.Design.Shown.Missing.Count > 0, Room with { UsedStates = 2 })
        {
            IsRight = fit => fit.Design.Shown.Missing is [2, 3] && fit.Proposal.All(state => state < 2),
        },
        new("The log is a walk", fit => fit.Receivers[0].IsWalk, Room with { IsWalk = true }),
        new(
            "Too few patterns, or no skill",
            fit => fit.NeedsMorePatterns(0) || !fit.Receivers[0].HasSkill,
            new PlantedLog(8, 8, 1, 50, InRoom: false, 0.3),
            Small with
            {
                Spoil = (_, random) => Decibels.ToAmplitude(60 * random.NextDouble()),
            }
        ),
    ];

    private static bool NamesMostDropoutsAndLittleElse(LogFit fit)
    {
        var dropouts = fit.Log.Rows.Count / RowsPerDropout;
        var named = fit.Receivers[0].Outliers.ToLookup(row => (row + 1) % RowsPerDropout == 0);
        return named[true].Count() >= 0.5 * dropouts && named[false].Count() <= 0.2 * dropouts;
    }

    private static bool OddAndEvenRowsDiffer(LogFit fit)
    {
        int[][] groups =
        [
            .. Enumerable.Range(0, fit.Log.Rows.Count).GroupBy(row => row % 2).Select(rows => rows.ToArray()),
        ];
        var test = new HomogeneityTest(fit.Receivers[0]);
        return (test.Refit(groups) ?? test.Compare(groups)) is not null;
    }
}
