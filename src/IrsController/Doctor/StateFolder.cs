using IrsController.Beamforming;
using IrsController.Control.Settings;
using IrsController.Control.State;
using IrsController.IO;
using IrsController.Surfaces;

namespace IrsController.Doctor;

/// <summary>Where a daemon with these settings saves its pattern. Only systemd tells the service its folder.</summary>
internal sealed class StateFolder(AppSettings settings, SettingsPlace place, string user)
{
    // As in systemd/irsctl.service.
    private const string ServiceUser = "irsctl";
    private const string ServiceFolder = "/var/lib/irsctl";

    private bool IsNamed =>
        settings.State.Directory is not null || Environment.GetEnvironmentVariable("STATE_DIRECTORY") is not null;

    /// <summary>Creates no folder, since one that root has made would be of no use to the service.</summary>
    public Finding CheckWritable()
    {
        var folder = Path.GetFullPath(user == ServiceUser && !IsNamed ? ServiceFolder : settings.State.Folder());
        var nearest = folder;
        while (!Path.Exists(nearest) && Path.GetDirectoryName(nearest) is { } parent)
        {
            nearest = parent;
        }

        try
        {
            OutputFile.RequireWritable(Path.Combine(nearest, SavedPattern.FileName));
            return new(Verdict.Ok, "State folder", folder);
        }
        catch (InputException error)
        {
            return new(
                Verdict.Fault,
                "State folder",
                $"{folder} cannot be written, so no pattern would survive a restart. {error.InnerException?.Message}",
                $"Free some space, let the user '{user}' write there, or change State:Directory."
            );
        }
    }

    /// <summary>What the daemon that ran last, as the service or by hand, has left on the surface.</summary>
    public LeftPattern FindPattern(Surface surface)
    {
        if (settings.Surface.OnExit != ExitAction.Hold)
        {
            return new(null, $"Surface:OnExit is {settings.Surface.OnExit}, so the saved pattern does not tell");
        }

        string[] folders = IsNamed ? [settings.State.Folder()] : [ServiceFolder, settings.State.Folder()];
        var path = folders
            .Select(folder =>
                new BenchFolder(folder, Bench.Of(place, surface), simulated: false).PathOf(SavedPattern.FileName)
            )
            .Where(File.Exists)
            .MaxBy(File.GetLastWriteTimeUtc);
        if (path is null)
        {
            return new(null, $"no pattern is saved in {string.Join(" or ", folders)}");
        }

        try
        {
            var saved = SavedPattern.ReadAll(path);
            return surface.Model is null ? new(null, $"{path} cannot be laid out until every board answers")
                : saved.FirstOrDefault(each => each.Fits(surface)) is { } own ? new(own.States, path)
                : new(null, $"{path} is for another board, or a surface of another size");
        }
        catch (InputException error)
        {
            return new(null, error.Message.TrimEnd('.'));
        }
    }
}

/// <param name="Source">The file that the states are from, or why there are none.</param>
internal sealed record LeftPattern(byte[]? States, string Source);
