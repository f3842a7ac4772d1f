using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace IrsController.Beamforming;

public sealed record LinkSettings
{
    [Description("Transmit power, in dBm."), Range(-200.0, 200.0)]
    public double TransmitPowerDbm { get; init; } = 30;

    [Description("Noise power at the receiver, in dBm. The default is -170 dBm/Hz over 180 kHz."), Range(-300.0, 200.0)]
    public double NoisePowerDbm { get; init; } = -117.45;

    [
        Description(
            "Carrier frequency, in Hz. A calibration table needs it, as does steering with a pitch in millimetres."
        ),
        Range(1e6, 1e13)
    ]
    public double? FrequencyHz { get; init; }

    [
        Description(
            "Where the surface sees the transmitter, as AZIMUTH[,ELEVATION[,DISTANCE]] in degrees and metres. "
                + "Steering and the dashboard use it."
        ),
        JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)
    ]
    public string? Transmitter { get; init; }

    [JsonIgnore]
    public double SnrDb => TransmitPowerDbm - NoisePowerDbm;

    /// <summary>Without what only steering uses, so that a change of that costs no training.</summary>
    public LinkSettings AsMeasured() => this with { Transmitter = null };
}
