using IrsController.Beamforming.Objectives;
using IrsController.Benches;
using IrsController.Learning.Fitting;

namespace IrsController.Benchmarks.Learning;

internal static class FitHonesty
{
    private const int FirstSeed = 1000;

    // A false alarm sends its reader on a search for nothing, so it is held rarer than a miss.
    private const double MostFalseAlarmShare = 0.05;
    private const double MostMissShare = 0.2;

    /// <summary>
    /// With each, the least share of fits that must give an interval. It is low where the readings are so few that a
    /// fit often predicts no better than a constant, and rightly gives none.
    /// </summary>
    private static readonly (PlantedLog Log, double DueShare)[] Logs =
    [
        (new(4, 3, 1, 18, InRoom: false, 0.1), 0.15),
        (new(4, 3, 1, 36, InRoom: false, 0.1), 0.9),
        (new(4, 3, 1, 60, InRoom: false, 0.5), 0.9),
        (new(4, 3, 1, 150, InRoom: false, 0.1), 0.9),
        (new(4, 4, 2, 60, InRoom: false, 0.5), 0.9),
        (new(8, 4, 1, 100, InRoom: false, 0.5), 0.9),
        (new(8, 4, 1, 250, InRoom: false, 1), 0.9),
        (new(8, 4, 1, 24, InRoom: false, 0.5) { Responses = true }, 0.3),
        (new(8, 4, 1, 64, InRoom: false, 0.5) { Responses = true }, 0.9),
        (new(8, 8, 1, 32, InRoom: true, 0.5), 0.65),
        (new(8, 8, 1, 64, InRoom: true, 0.5), 0.9),
        (new(8, 8, 2, 128, InRoom: true, 0.5), 0.9),
        (new(8, 8, 1, 24, InRoom: true, 0.5) { Responses = true }, 0.8),
        (new(8, 4, 1, 200, InRoom: true, 0.1) { Objective = Objective.Minimise }, 0.9),
        (new(16, 16, 1, 128, InRoom: true, 0.5), 0.85),
    ];

    /// <summary>How often each warning of "fit" is given on sound logs, and missed or wrong on flawed ones.</summary>
    [Benchmark("fit-warnings", Slow = true)]
    public static void Warnings(int channels = 20)
    {
        var sound = Fits(PlantedWarnings.Sound);
        foreach (var warning in PlantedWarnings.All)
        {
            var alarms = sound.Count(warning.IsGiven);
            var flawed = Fits(warning.Logs);
            var misses = flawed.Count(fit => !warning.IsRight(fit));
            Report.Target(
                alarms <= MostFalseAlarmShare * sound.Length && misses <= MostMissShare * flawed.Length,
                $"{warning.Name}: {alarms} false alarms in {sound.Length} sound logs; {misses} misses in {flawed.Length} flawed ones"
            );
        }

        LogFit[] Fits(IEnumerable<PlantedLog> logs) =>
            [.. logs.SelectMany(log => Enumerable.Range(FirstSeed, channels).Select(seed => log.Fit(seed).Fit))];
    }

    /// <summary>How often "fit" gives an interval, and how often that holds the true level of its proposal.</summary>
    [Benchmark("fit", Slow = true)]
    public static void Coverage(int channels = 100)
    {
        foreach (var (log, dueShare) in Logs)
        {
            var given = Enumerable
                .Range(FirstSeed, channels)
                .Select(log.Fit)
                .Where(trial => trial.Fit.Predictions is not null)
                .Select(trial => (Said: trial.Fit.Predictions[0], trial.TrueDb))
                .ToArray();
            var due = Math.Ceiling(dueShare * channels);
            Report.Target(given.Length >= due, $"{log}: {given.Length} of {channels} fits give an interval ({due})");
            var covered = given.Count(trial => trial.Said.LowDb <= trial.TrueDb && trial.TrueDb <= trial.Said.HighDb);
            var widthDb = given.Select(trial => trial.Said.HighDb - trial.Said.LowDb).Median();
            var chance = 2.5 * Math.Sqrt(given.Length * Prediction.Probability * (1 - Prediction.Probability));
            Report.Target(
                covered >= Prediction.Probability * given.Length - chance,
                $"{log}: {covered} of {given.Length} intervals hold the truth; median width {widthDb:F2} dB"
            );
        }
    }
}
