using IrsController.Beamforming;

namespace IrsController.Sounders;

/// <summary>A reading, with the numbers that it was made from.</summary>
/// <param name="Values">A repeated trace is known by these. Powers are in dB.</param>
internal sealed record RawReading(double[] Values, Reading Reading);
