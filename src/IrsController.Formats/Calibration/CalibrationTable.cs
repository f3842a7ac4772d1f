using System.Numerics;
using IrsController.Beamforming;

namespace IrsController.Formats.Calibration;

/// <summary>A surface's measured reflection per state, interpolated to one frequency.</summary>
public static class CalibrationTable
{
    /// <summary>States closer together than this leave a solver or a training nothing to choose between.</summary>
    private const double LeastDifference = 1e-9;

    /// <summary>Two states this far apart give 3 dB less than opposite ones, which no design aims at.</summary>
    private const double NarrowArcDeg = 90;

    /// <summary>A state with less than this share of another's amplitude works by absorbing, at any phase.</summary>
    private const double AbsorbingShare = 0.5;

    /// <param name="name">Ideal, a built-in table, or files as <see cref="CalibrationFiles"/> takes them.</param>
    /// <returns>Null for Ideal.</returns>
    public static StateTable? Load(
        string name,
        double? frequencyHz,
        string key,
        string frequencyKey = "Link:FrequencyHz"
    )
    {
        if (name.Equals("Ideal", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        try
        {
            var warnings = new List<string>();
            var (curves, origin) = Read(name, warnings);
            if (!int.IsPow2(curves.Length) || curves.Length is < 2 or > 1 << Limits.MaxPhaseBits)
            {
                throw new InputException(
                    $"{name}: gives {curves.Length} state(s), as {origin}. Give 2^B states, with B from 1 to "
                        + $"{Limits.MaxPhaseBits}: in one table with a column state, or as one file each, "
                        + "such as state0.s1p,state1.s1p."
                );
            }

            var values = Array.ConvertAll(curves, curve => curve.At(frequencyHz, frequencyKey));
            warnings.AddRange(DoubtNarrowArc(values, frequencyKey));
            return values.Any(value => (value - values[0]).Magnitude > LeastDifference)
                ? new StateTable(values) { Origin = origin, Warnings = [.. warnings.Select(text => $"{key}: {text}")] }
                : throw new InputException($"{name}: every state reflects alike, as {origin}. Check the values.");
        }
        catch (InputException error)
        {
            throw new InputException($"{key}: {error.Message}", error);
        }
    }

    private static IEnumerable<string> DoubtNarrowArc(Complex[] values, string frequencyKey)
    {
        double[] phasesDeg = [.. values.Select(value => double.RadiansToDegrees(value.Phase)).Order()];
        var arcDeg = 360 - phasesDeg.Zip([.. phasesDeg[1..], phasesDeg[0] + 360], (from, to) => to - from).Max();
        if (arcDeg < NarrowArcDeg && values.Min(Complex.Abs) > AbsorbingShare * values.Max(Complex.Abs))
        {
            yield return $"all states lie within an arc of {arcDeg:F0} degrees, so the surface can do little. Check "
                + $"{frequencyKey}, the unit of the phases, and that a simulated cell is referred to its port's own "
                + "impedance, about 377 ohms, and not to 50.";
        }
    }

    private static (StateCurve[] Curves, string Origin) Read(string name, List<string> warnings)
    {
        var assembly = typeof(CalibrationTable).Assembly;
        var builtIn = assembly
            .GetManifestResourceNames()
            .FirstOrDefault(resource => resource.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (builtIn is not null)
        {
            using var resource = new StreamReader(assembly.GetManifestResourceStream(builtIn)!);
            return (
                ReflectionTables.Read([new(name, resource.ReadToEnd())], new(name), warnings).Curves,
                $"the built-in {builtIn}"
            );
        }

        var choices = CalibrationChoices.In(name);
        var files = CalibrationFiles.Read(choices.Files);
        Array.ForEach(files, file => StateTableWriter.RequireVersion(file.Text, name));
        var touchstones = files.Count(Touchstone.Is);
        if (touchstones == 0 ? choices.Ohms is not null : choices.Columns is not null)
        {
            throw new InputException(
                $"{name}: an ending in ohms is for Touchstone files, and :columns is for tables. Remove the ending."
            );
        }

        return touchstones == 0 ? ReflectionTables.Read(files, choices, warnings)
            : touchstones == files.Length ? Touchstone.Read(files, choices, warnings)
            : throw new InputException($"{name}: mixes Touchstone files and tables. Give files of one kind.");
    }
}
