using IrsController.Beamforming;

namespace IrsController.Formats.Calibration;

/// <summary>A surface's measured reflection per state, interpolated to one frequency.</summary>
public static class CalibrationTable
{
    /// <summary>States closer together than this leave a solver or a training nothing to choose between.</summary>
    private const double LeastDifference = 1e-9;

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
            var (curves, origin) = Read(name);
            if (!int.IsPow2(curves.Length) || curves.Length is < 2 or > 1 << Limits.MaxPhaseBits)
            {
                throw new InputException(
                    $"{name}: gives {curves.Length} state(s), as {origin}. Give 2^B states, with B from 1 to "
                        + $"{Limits.MaxPhaseBits}: in one table with a column state, or as one file each, "
                        + "such as state0.s1p,state1.s1p."
                );
            }

            var values = Array.ConvertAll(curves, curve => curve.At(frequencyHz, frequencyKey));
            return values.Any(value => (value - values[0]).Magnitude > LeastDifference)
                ? new StateTable(values) { Origin = origin }
                : throw new InputException($"{name}: every state reflects alike, as {origin}. Check the values.");
        }
        catch (InputException error)
        {
            throw new InputException($"{key}: {error.Message}", error);
        }
    }

    private static (StateCurve[] Curves, string Origin) Read(string name)
    {
        var assembly = typeof(CalibrationTable).Assembly;
        var builtIn = assembly
            .GetManifestResourceNames()
            .FirstOrDefault(resource => resource.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (builtIn is not null)
        {
            using var resource = new StreamReader(assembly.GetManifestResourceStream(builtIn)!);
            return (ReflectionTables.Read([new(name, resource.ReadToEnd())], null).Curves, $"the built-in {builtIn}");
        }

        var (files, trace) = CalibrationFiles.Read(name);
        Array.ForEach(files, file => StateTableWriter.RequireVersion(file.Text, name));
        var touchstones = files.Count(Touchstone.Is);
        return touchstones == 0 ? ReflectionTables.Read(files, trace)
            : touchstones == files.Length ? Touchstone.Read(files, trace)
            : throw new InputException($"{name}: mixes Touchstone files and tables. Give files of one kind.");
    }
}
