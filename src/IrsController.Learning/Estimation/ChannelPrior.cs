using System.Numerics;

namespace IrsController.Learning.Estimation;

/// <summary>
/// What is believed before the first reading: the paths of an earlier fit. They are free in their gain, their phase and
/// a small turn, and the direct path and new scatter are free too. A fit drops them if the readings do not need them.
/// </summary>
/// <param name="Paths">Of the strongest component, per control, with a mean power of 1.</param>
public sealed record ChannelPrior(Complex[] Paths);
