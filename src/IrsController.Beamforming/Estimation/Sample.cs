namespace IrsController.Beamforming.Estimation;

internal readonly record struct Sample(byte[] Pattern, Reading Reading);
