using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>The bench without any allowance for a delay. Its readings are filed under no pattern.</summary>
public interface IRawBench
{
    /// <summary>Shows a pattern, waits, and takes readings one after another.</summary>
    /// <returns>Their levels alone, with each receiver's.</returns>
    IReadOnlyList<Reading> Hold(byte[] states, TimeSpan wait, int count);

    /// <summary>A training begins anew, since its readings so far are in doubt.</summary>
    void Restart() { }
}
