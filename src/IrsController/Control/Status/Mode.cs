namespace IrsController.Control;

/// <summary>Each is described in the file of its name.</summary>
internal enum Mode
{
    Starting,
    Tracking,
    Training,
    Watching,
    Manual,
    Playing,
    Following,
}
