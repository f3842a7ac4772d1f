namespace IrsController.Beamforming;

/// <summary>
/// Bad input or settings. The message is shown as it is, so it names the file or key, the cause and the remedy.
/// </summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>The file that the message names already, so that a reader further out need not.</summary>
    public string? File { get; init; }
}
