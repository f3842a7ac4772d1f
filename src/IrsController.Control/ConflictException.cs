namespace IrsController.Control;

/// <summary>A request that the daemon's present mode or settings rule out. The message says what to do.</summary>
public sealed class ConflictException(string message) : Exception(message);
