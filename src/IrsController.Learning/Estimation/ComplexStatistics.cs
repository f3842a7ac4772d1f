using System.Numerics;
using MathNet.Numerics.Statistics;

namespace IrsController.Learning.Estimation;

internal static class ComplexStatistics
{
    /// <summary>The median of the real parts and that of the imaginary parts.</summary>
    public static Complex Median(this Complex[] values) =>
        new(values.Select(value => value.Real).Median(), values.Select(value => value.Imaginary).Median());
}
