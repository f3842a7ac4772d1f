using IrsController.Beamforming;
using IrsController.Control.Settings;

namespace IrsController.Settings;

/// <summary>
/// Notices a saved settings file by reading it again and again. That sees renames, symbolic links and network shares
/// alike, and a text counts only once two readings agree, so half a save is never taken.
/// </summary>
internal sealed class SettingsWatcher(SettingsSource source, string textInForce)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(300);

    private Content handled = new(textInForce, null);
    private Content? previous;

    /// <summary>The text of the settings that <see cref="Poll"/> last gave.</summary>
    public string SavedText => handled.Text ?? "";

    /// <summary>The newly saved settings, or null if there are none.</summary>
    /// <exception cref="InputException">The save is invalid. It is reported once.</exception>
    public AppSettings? Poll()
    {
        var content = Read();
        var settled = content == previous;
        previous = content;
        if (!settled || content == handled)
        {
            return null;
        }

        handled = content;
        return source.Parse(content.Text ?? throw new InputException(content.Error!));
    }

    private Content Read()
    {
        try
        {
            return new(source.ReadText(), null);
        }
        catch (InputException error)
        {
            return new(null, error.Message);
        }
    }

    private sealed record Content(string? Text, string? Error);
}
