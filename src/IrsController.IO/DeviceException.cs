namespace IrsController.IO;

/// <summary>
/// A board or sounder failed. The message is shown as it is, so it names the device, the cause and the remedy.
/// </summary>
public sealed class DeviceException(string message, Exception? cause = null) : Exception(message, cause);
