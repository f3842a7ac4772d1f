using IrsController.Beamforming;
using IrsController.Formats.Text;
using IrsController.Settings;

namespace IrsController.Commands;

/// <summary>The surface and the transmitter of the settings, for commands that compute beams without a daemon.</summary>
internal sealed record Geometry(SurfaceModel Surface, double? FrequencyHz, Bearing Transmitter)
{
    public string Grid => $"{Surface.Rows} rows of {Surface.Columns} elements with {Surface.PhaseBits} bit(s)";

    public string Assumptions =>
        (
            Surface.ColumnPitchMm is null
                ? "The elements are taken to be half a wavelength apart (Surface:ColumnPitchMm, RowPitchMm). "
                : $"The elements are {Surface.ColumnPitchMm} x {Surface.RowPitchMm} mm apart, at "
                    + $"{FrequencyHz / 1e9} GHz. "
        ) + BearingText.WaveFrom(Transmitter);

    /// <param name="from">As --from was typed.</param>
    public static Geometry Of(SettingsSource source, string? from)
    {
        var settings = source.Load();
        var frequencyHz = settings.Link.FrequencyHz;
        return new(
            Surfaces.Surface.ModelOf(settings.Surface, frequencyHz, source.Folder),
            frequencyHz,
            BearingText.Parse(from, "--from") ?? settings.Link.TransmitterBearing() ?? new(0)
        );
    }
}
