using System.IO.Hashing;
using System.Text;
using System.Text.Json.Serialization;
using IrsController.Control.Settings;
using IrsController.Formats.Text;
using IrsController.Learning.Training;

namespace IrsController.Control.State;

/// <summary>
/// What a trained pattern measured, so that a few readings can tell after a restart whether it still does.
/// </summary>
/// <param name="Setup">A hash of the settings that the level depends on.</param>
public sealed record TrainedLevel(
    string Setup,
    double MeasuredDb,
    double? SpectralEfficiency,
    IReadOnlyList<TrainedLevel.OfReceiver>? Receivers
)
{
    [JsonIgnore]
    public bool IsWhole =>
        double.IsFinite(MeasuredDb)
        && Receivers is not []
        && (Receivers ?? []).All(each => each is not null && double.IsFinite(each.MeasuredDb));

    public static TrainedLevel Of(TrainingResult result, AppSettings settings) =>
        new(
            SetupOf(settings),
            result.MeasuredDb,
            result.SpectralEfficiency,
            result
                .Receivers?.Select(each => new OfReceiver(each.Name, each.MeasuredDb, each.SpectralEfficiency))
                .ToArray()
        );

    public static string SetupOf(AppSettings settings)
    {
        object[] parts =
        [
            settings.Surface with
            {
                OnExit = default,
            },
            settings.Sounder,
            settings.Solver,
            settings.Link.AsMeasured(),
            settings.Simulation,
        ];
        return Convert.ToHexStringLower(XxHash64.Hash(Encoding.UTF8.GetBytes(JsonOutput.Serialize(parts))));
    }

    public TrainingResult AsResult(byte[] states) =>
        new(states, "Saved", null, 0, 0, null, MeasuredDb, MeasuredDb, MeasuredDb, SpectralEfficiency, null, false, [])
        {
            Receivers = Receivers
                ?.Select(each => new ReceiverResult(each.Name, each.MeasuredDb, each.SpectralEfficiency, null))
                .ToArray(),
        };

    public sealed record OfReceiver(string Name, double MeasuredDb, double? SpectralEfficiency);
}
