using System.Collections;
using IrsController.Control.Settings;

namespace IrsController.Settings;

/// <summary>The keys that were given and have no effect, in words.</summary>
/// <param name="Kept">Names what the file keeps for another driver, which is no mistake. Null for none.</param>
internal sealed record IdleKeys(string[] Warnings, string? Kept)
{
    /// <summary>Keys that say where a device is. Under another driver, one marks a set-up kept for later.</summary>
    private static readonly string[] Whereabouts =
    [
        "Port",
        "Path",
        "Address",
        "Command",
        "Gpio:DataPins",
        "Gpio:SpiBus",
        "OpenRis:Wiring",
        "Wifi:Sender",
    ];

    private static readonly string[] LikeFlagsOfSolve =
    [
        "IRS_Solver__",
        "IRS_Link__",
        "IRS_Surface__Calibration",
        "IRS_Surface__PhaseBits",
    ];

    public static IdleKeys Find(SettingsSource source, string text)
    {
        var settings = source.Parse(text);
        var given = source.Given(text, settings);
        KeyRule[] rules = [.. KeyRules.For(settings)];

        // A file that spells out a default asks for nothing.
        var idle = given
            .Where(key => !(key.IsDefault && key.Origin.Kind == OriginKind.File))
            .Select(key => (Key: key, Rule: rules.FirstOrDefault(rule => rule.Keys.Any(key.IsUnder))))
            .Where(found => found.Rule is not null)
            .ToLookup(found => IsKept(found.Key, found.Rule!));
        var kept = string.Join(", ", idle[true].Select(found => found.Key.Key));
        return new(
            [
                .. idle[false]
                    .GroupBy(found => found.Rule!.Why, found => found.Key, (why, keys) => Warning([.. keys], why)),
            ],
            kept == "" ? null : $"Not used, and taken as kept for another driver: {kept}."
        );

        // Without a Driver, a Port more likely means that the driver was forgotten.
        bool IsKept(GivenKey key, KeyRule rule) =>
            key.Origin.Kind == OriginKind.File
            && given.FirstOrDefault(other => other.Key == $"{rule.Device}:Driver") is { } driver
            && (driver.Origin.Kind != OriginKind.File || key.IsUnder("Simulation") || HoldsAnotherDevice(rule.Device!));

        bool HoldsAnotherDevice(string section) =>
            given.Any(key =>
                key.Origin.Kind == OriginKind.File
                && Whereabouts.Any(place => key.Key == $"{section}:{place}")
                && rules.Any(rule => rule.Device == section && rule.Keys.Any(key.IsUnder))
            );
    }

    /// <summary>For a command that only talks to the daemon, and so reads no more than where that is.</summary>
    /// <param name="inForce">The daemon's settings, or null if it does not answer. Asked for only if needed.</param>
    public static string? OfClient(SettingsSource source, string text, Func<AppSettings?> inForce)
    {
        var given = Array.FindAll(source.Given(text, source.Parse(text)), key =>
            key.Origin.Kind != OriginKind.File && key.Key is not ("Http:Url" or "Http:Token")
        );

        // A variable may be meant for the daemon, and the daemon then has its value.
        var daemon = given.Any(key => key.Origin.Kind == OriginKind.Variable) ? inForce() : null;
        var shared = daemon is null ? given : source.Given(text, daemon);
        var idle = Array.FindAll(given, key =>
            key.Origin.Kind == OriginKind.Flag || !shared.Any(other => (other.Key, other.Json) == (key.Key, key.Json))
        );
        return idle.Length == 0
            ? null
            : Warning(
                idle,
                "this command only talks to the running daemon, which keeps its own settings. Set it in the daemon's "
                    + $"settings file{(source.File is null ? "" : $" (here {source.File})")}, which takes effect "
                    + "when it is saved, or give it to 'irsctl run'."
                    + (
                        idle.Any(key => key.IsUnder("Training"))
                            ? " For one training, use 'irsctl train' with --readings, --tolerance-db or --seed."
                            : ""
                    )
            );
    }

    /// <summary>"solve" reads no settings, and has flags for these. Other variables are the daemon's.</summary>
    public static IEnumerable<string> OfSolve(IDictionary variables) =>
        variables
            .Keys.Cast<string>()
            .Where(name => LikeFlagsOfSolve.Any(start => name.StartsWith(start, StringComparison.OrdinalIgnoreCase)))
            .Order()
            .Select(name =>
                $"The variable {name} has no effect: solve reads no settings. 'irsctl solve --help' lists its flags."
            );

    private static string Warning(GivenKey[] keys, string why) =>
        $"{string.Join(", ", keys.AsEnumerable())} {(keys.Length == 1 ? "has" : "have")} no effect: {why}";
}
