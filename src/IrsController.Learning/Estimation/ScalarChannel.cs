using System.Numerics;

namespace IrsController.Learning.Estimation;

/// <summary>A channel with one output, for the scaled reflections of a <see cref="Linear.PatternSet"/>.</summary>
internal sealed record ScalarChannel(Complex Direct, Complex[] Paths);
