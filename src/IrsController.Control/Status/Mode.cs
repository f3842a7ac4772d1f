namespace IrsController.Control.Status;

/// <summary>Each is described in the file of its name, and Idle with Manual.</summary>
public enum Mode
{
    Starting,
    Tracking,
    Training,
    Watching,
    Manual,
    Playing,
    Following,
    Lent,
    Calibrating,
    Idle,
}
