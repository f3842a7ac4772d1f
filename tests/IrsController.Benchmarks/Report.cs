using System.Diagnostics;

namespace IrsController.Benchmarks;

internal static class Report
{
    public static int Misses { get; private set; }

    public static void Line(string text) => Console.WriteLine($"       {text}");

    public static void Target(bool met, string text)
    {
        Misses += met ? 0 : 1;
        Console.WriteLine($"{(met ? "met   " : "MISSED")} {text}");
    }

    public static double Quantile(this IEnumerable<double> values, double share) =>
        MathNet.Numerics.Statistics.Statistics.Quantile(values, share);

    public static double Median(this IEnumerable<double> values) => values.Quantile(0.5);

    public static double Seconds(Action action)
    {
        var started = Stopwatch.GetTimestamp();
        action();
        return (double)(Stopwatch.GetTimestamp() - started) / Stopwatch.Frequency;
    }
}
