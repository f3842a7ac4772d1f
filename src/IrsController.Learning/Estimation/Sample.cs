using IrsController.Beamforming;

namespace IrsController.Learning.Estimation;

internal readonly record struct Sample(byte[] Pattern, Reading Reading);
