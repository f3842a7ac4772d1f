using System.Runtime.CompilerServices;

namespace IrsController.Beamforming.Solvers;

/// <summary>
/// Counts a solver's work and asks for the time as it adds up, so that no size of channel outruns a deadline.
/// </summary>
public sealed class Pace
{
    /// <summary>In complex multiply-adds: about a millisecond of vector code, or ten of plain code.</summary>
    public const long WorkPerQuestion = 1 << 20;

    /// <summary>What a logarithm or a short call costs, in the same unit.</summary>
    public const int CallWork = 16;

    private Func<bool>? outOfTime;
    private long untilQuestion = WorkPerQuestion;
    private long spentBefore;

    /// <summary>
    /// All work since the start, which lets a search keep a budget that does not depend on the machine.
    /// </summary>
    public long Spent => spentBefore + WorkPerQuestion - untilQuestion;

    public void Start(Func<bool>? question)
    {
        outOfTime = question;
        untilQuestion = WorkPerQuestion;
        spentBefore = 0;

        // A caller that runs many small solves may abandon any of them. One that is merely late gets a first stretch.
        _ = question?.Invoke();
    }

    /// <exception cref="OutOfTimeException">The search is to end with its best pattern so far.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Spend(long work)
    {
        untilQuestion -= work;
        if (untilQuestion <= 0)
        {
            Ask();
        }
    }

    private void Ask()
    {
        spentBefore = Spent;
        untilQuestion = WorkPerQuestion;
        if (outOfTime?.Invoke() == true)
        {
            throw new OutOfTimeException();
        }
    }
}

/// <summary>Unwinds a search from any depth. It never leaves a solver.</summary>
internal sealed class OutOfTimeException : Exception;
