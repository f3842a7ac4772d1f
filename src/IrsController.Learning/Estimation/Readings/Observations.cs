using System.Numerics;
using IrsController.Learning.Estimation.Linear;

namespace IrsController.Learning.Estimation.Readings;

/// <summary>One scalar for each pattern, in units in which a typical one is about 1.</summary>
/// <param name="Values">Responses, or the amplitudes of powers.</param>
/// <param name="Confirmed">Whether another reading of the same pattern agrees.</param>
/// <param name="TypicalAmplitude">Of the first readings, which are not yet steered.</param>
internal sealed record Observations(
    PatternSet Patterns,
    Complex[] Values,
    bool[] Confirmed,
    bool ArePowers,
    double TypicalAmplitude
)
{
    public int Count => Values.Length;

    /// <summary>Powers under two states are the same for a channel and its conjugate.</summary>
    public bool SeesMirror => !(ArePowers && Patterns.IsReal);

    public int RowsPerReading => ArePowers ? 1 : 2;
}
