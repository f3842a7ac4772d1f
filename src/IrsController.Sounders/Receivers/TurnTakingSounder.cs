using IrsController.Beamforming;

namespace IrsController.Sounders.Receivers;

/// <summary>
/// One of several receivers on the same instrument, such as S21 and S31. They would overwrite each other's set-up, so
/// each has the instrument to itself for a reading, and sets it up anew.
/// </summary>
internal sealed class TurnTakingSounder(IReadingSounder sounder, Lock turn) : IReadingSounder
{
    public string Identity => sounder.Identity;

    public long DroppedFrames => sounder.DroppedFrames;

    public IReadOnlyList<string> Notes => sounder.Notes;

    public Reading Read(CancellationToken cancellation)
    {
        lock (turn)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                return sounder.Read(cancellation);
            }
            finally
            {
                sounder.Dispose();
            }
        }
    }

    public void Dispose() => sounder.Dispose();
}
