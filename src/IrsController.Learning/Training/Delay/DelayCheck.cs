using IrsController.Beamforming;

namespace IrsController.Learning.Training.Delay;

/// <summary>
/// The state machine through which every filed reading passes. A receiver is open until its readings pass a test under
/// the present <see cref="Settling"/>, and opens again when a proof fails or a training begins. Readings count as
/// proven only by a test that comes after them.
/// </summary>
/// <param name="recalled">What an earlier run found. It is applied at once, and checked like any other settling.</param>
public sealed class DelayCheck(SurfaceModel surface, TimeProvider time, IEnumerable<DelayFinding>? recalled = null)
{
    // Under a long delay no two patterns seem to differ until one has waited. So many readings are then spread over the
    // horizon of a retrace.
    private const int PacedReadings = 16;

    // The check's own patterns, until two differ plainly, at first without waiting.
    private const int FewestOwnPatterns = 4;
    private const int QuickOwnPatterns = 12;

    /// <summary>A search that finds nothing takes many seconds, as on a board that does not switch.</summary>
    private const int MostFruitlessSearches = 3;

    private readonly Random random = new(0);
    private readonly RequestSchedule requests = new(time);
    private ReceiverEvidence[] receivers = [.. (recalled ?? []).Select((each, i) => new ReceiverEvidence(i, each))];
    private int fruitlessSearches;
    private int pacedLeft;
    private bool hasShownOwnPatterns;

    /// <summary>Gives the time of the first reading that a finding puts in doubt, if there is one.</summary>
    public event Action<DateTimeOffset?>? Revised;

    /// <summary>Enough for every receiver.</summary>
    public Settling Found => receivers.Aggregate(default(Settling), (all, each) => all.Covering(each.Settling));

    /// <summary>For the next reading.</summary>
    public Settling Settling => Found.Covering(new(IsPacing ? Retrace.Horizon / PacedReadings : TimeSpan.Zero, 0));

    public IReadOnlyList<DelayFinding> Findings =>
        Array.ConvertAll(receivers, each => new DelayFinding(each.Name, each.State, each.Settling));

    public UnprovenReadings Unproven { get; } = new(time);

    /// <summary>Some receiver's readings have passed no test under the present settling.</summary>
    public bool IsOpen => receivers is [] || receivers.Any(each => each.IsOpen);

    /// <summary>Even the full measurement has found no two patterns that read differently.</summary>
    public bool SeesNoStep => fruitlessSearches > 0 && receivers.All(each => each.State == DelayState.Unsure);

    /// <summary>Every recent reading has had the very same value.</summary>
    public bool IsFrozen => receivers.All(each => each.History.IsConstant);

    internal bool IsPacing => pacedLeft > 0;

    internal IReadOnlyList<ReceiverEvidence> Receivers => receivers;

    /// <summary>For a reading that only watches the link, and may show no pattern to check itself by.</summary>
    public Settling SettlingToWatch(byte[] states) =>
        Settling.Covering(new(TimeSpan.Zero, IsOpen && Unproven.IsSwitch(states) ? LevelHistory.MostLateReadings : 0));

    /// <summary>A reading that a training or a client has taken with the <see cref="Settling"/>.</summary>
    public void Note(byte[] states, Reading reading)
    {
        Unproven.Add(states);
        Remember(states, reading);
    }

    /// <summary>Takes a client's reading, and again if a test finds that it lagged.</summary>
    /// <param name="read">Takes it, and calls <see cref="Note"/>.</param>
    public T Request<T>(IRawBench bench, Proof proof, Func<T> read)
    {
        var depth = requests.Begin(proof, Unproven.SinceTest + 1, receivers.Length);
        while (true)
        {
            var wasOpen = IsOpen;
            while (FindsOnOwnPatterns(bench))
            {
                // The next turn checks the new settling.
            }

            var result = read();
            if (wasOpen && !IsOpen && Unproven.SinceTest == 1)
            {
                Unproven.Clear();
            }
            else if (
                Unproven.Count > 0
                && Finds(bench, depth, requests.LooksAgain(IsOpen) || (depth == ProofDepth.Full && Unproven.Count > 1))
            )
            {
                continue;
            }

            requests.End();
            return result;
        }
    }

    internal void BeginTraining()
    {
        BeginAnew(receivers);
        Array.ForEach(receivers, each => each.Pair = null);
        requests.Forget();
    }

    internal void EndTraining()
    {
        Unproven.Clear();

        // The training's own extremes differ more than its first patterns did.
        Array.ForEach(receivers, each => each.Pair = null);
    }

    /// <summary>Tests a step after a training has failed, unless a delay has been found in that training.</summary>
    internal bool FindsBehindFailure(IRawBench bench) =>
        receivers.All(each => each.Findings == 0)
        && receivers.Any(each => FindsByStep(each, bench, own => own.History.HasPlainContrast));

    internal void Pace(bool paces) => pacedLeft = paces ? PacedReadings : 0;

    /// <summary>Proves the readings so far, with the cheapest test that will do for each receiver.</summary>
    /// <param name="looksAgain">A receiver that is open gets a step even without news.</param>
    /// <returns>Whether a delay was found that the settling did not cover, as with each method named Finds.</returns>
    internal bool Finds(IRawBench bench, ProofDepth depth, bool looksAgain = false)
    {
        var open = Array.FindAll(receivers, each => each.IsOpen);
        if (
            (depth != ProofDepth.None && receivers.Except(open).Any(each => FindsByPair(each, bench, depth)))
            || open.Any(each => (looksAgain || each.HasNews) && FindsByStep(each, bench, IsSuspect))
            || FindsOnOwnPatterns(bench)
            || (depth == ProofDepth.Full && receivers.Any(each => each.IsOpen && FindsByRetrace(each, bench)))
        )
        {
            return true;
        }

        if (depth == ProofDepth.Full)
        {
            Unproven.Clear();
        }
        else if (depth == ProofDepth.Spot)
        {
            Unproven.NoteSpot(passed: !IsOpen);
        }

        return false;
    }

    /// <summary>Tests a step, and measures the delay in full where that shows one, or fails and leaves a suspicion.</summary>
    /// <param name="pair">Null for the extremes of the receiver's history.</param>
    internal bool FindsByStep(
        ReceiverEvidence receiver,
        IRawBench bench,
        Func<ReceiverEvidence, bool> isSuspect,
        int mostReadings = StepTest.MostReadings,
        PatternPair? pair = null
    )
    {
        var verdict = StepTest.Run(receiver, bench, surface, Found, mostReadings, pair);
        receiver.Conclude(passed: verdict == DelayState.Fresh);
        return receiver.IsOpen
            && (verdict == DelayState.Late || isSuspect(receiver))
            && FindsBySearch(receiver, bench, insists: verdict == DelayState.Late);
    }

    /// <param name="insists">Tries long waits even where the levels so far may be all noise.</param>
    internal bool FindsBySearch(ReceiverEvidence receiver, IRawBench bench, bool insists)
    {
        if (receiver.Findings == SettlingSearch.LongWaitsMs.Length)
        {
            throw new InputException(
                "The readings lag behind the patterns, and neither waiting nor discarding readings has mended that. "
                    + "Turn the instrument's averaging off, or set Training:SettleMs to more than its delay."
            );
        }

        if (fruitlessSearches == MostFruitlessSearches)
        {
            return false;
        }

        var found = new SettlingSearch(surface, receiver, bench).Run(first: receiver.Findings, insists);
        var isNews = found is { } needed && Found.Covering(needed) != Found;
        fruitlessSearches += found is null ? 1 : 0;
        receiver.Settling = receiver.Settling.Covering(found ?? default);
        receiver.Conclude(passed: found is not null);
        if (isNews)
        {
            receiver.Findings++;
            hasShownOwnPatterns = false;
            Pace(false);
            Array.ForEach(receivers, each => each.Reopen());
            Revised?.Invoke(Unproven.Since);
            Unproven.Withdraw();
        }

        return isNews;
    }

    /// <summary>Someone may have turned the averaging off since an earlier check.</summary>
    internal void DropNeedlessSettling(IRawBench bench)
    {
        foreach (var receiver in receivers.Where(each => each is { Findings: 0, Settling.IsNone: false }))
        {
            if (StepTest.Run(receiver, bench, surface, default, StepTest.MostReadings) == DelayState.Fresh)
            {
                receiver.Settling = default;
                receiver.Conclude(passed: true);
            }
        }
    }

    /// <summary>One strong pattern in a sweep may be all that there is to go by.</summary>
    private static bool IsSuspect(ReceiverEvidence receiver) =>
        receiver.History.HasPlainContrast || receiver.History.IsSluggish || receiver.Strays.Any();

    private void Remember(byte[] states, Reading reading)
    {
        var parts = reading.Parts();
        if (!parts.Select(part => part.Name).SequenceEqual(receivers.Select(each => each.Name)))
        {
            receivers = [.. parts.Select((part, i) => new ReceiverEvidence(i, new(part.Name, default, default)))];
        }

        pacedLeft = Math.Max(0, pacedLeft - 1);
        foreach (var (receiver, part) in receivers.Zip(parts))
        {
            receiver.Add(states, part);
        }
    }

    /// <summary>The instrument's set-up may have changed. The settling stays meanwhile.</summary>
    private void BeginAnew(IEnumerable<ReceiverEvidence> doubted)
    {
        fruitlessSearches = 0;
        hasShownOwnPatterns = false;
        foreach (var receiver in doubted)
        {
            receiver.Findings = 0;
            receiver.Reopen();
        }
    }

    /// <summary>
    /// A pair that fails may only have changed its levels, with the room. So a step decides, which compares each
    /// reading with its neighbours alone. If the two no longer differ, the check looks for others.
    /// </summary>
    private bool FindsByPair(ReceiverEvidence receiver, IRawBench bench, ProofDepth depth)
    {
        if (PairProof.Holds(receiver, bench, Found, isSpot: depth == ProofDepth.Spot))
        {
            return false;
        }

        receiver.Findings = fruitlessSearches = 0;
        var found = FindsByStep(receiver, bench, _ => false, pair: receiver.Pair);
        if (!found && receiver.IsOpen)
        {
            BeginAnew([receiver]);
        }

        return found;
    }

    private bool FindsByRetrace(ReceiverEvidence receiver, IRawBench bench)
    {
        if (Retrace.Run(receiver, bench, Found, Unproven.Patterns, time) is not { } culprits)
        {
            return false;
        }

        fruitlessSearches = 0;

        // Beside a strong direct path, the opposite pattern lowers the level further than a beam raises it.
        receiver.Culprits = [.. culprits, .. culprits.Select(surface.Opposite)];
        return FindsBySearch(receiver, bench, insists: true);
    }

    /// <summary>
    /// Gives the open receivers something to go by, once. No fit would show a wrong verdict here, so it rests on a step
    /// and never on an echo.
    /// </summary>
    private bool FindsOnOwnPatterns(IRawBench bench)
    {
        if (!IsOpen || hasShownOwnPatterns)
        {
            return false;
        }

        Array.ForEach(Array.FindAll(receivers, each => each.IsOpen), each => each.Reopen());
        fruitlessSearches = 0;
        var quick = OwnPatterns()
            .Take(QuickOwnPatterns)
            .TakeWhile(
                (_, shown) => shown < FewestOwnPatterns || !receivers.All(each => each.History.HasPlainContrast)
            );
        if (FindsAfter(quick, paces: false) || (IsOpen && FindsAfter(OwnPatterns().Take(PacedReadings), paces: true)))
        {
            return true;
        }

        if (!IsOpen)
        {
            DropNeedlessSettling(bench);
        }

        hasShownOwnPatterns = true;
        return false;

        bool FindsAfter(IEnumerable<byte[]> patterns, bool paces)
        {
            Pace(paces);
            try
            {
                foreach (var states in patterns)
                {
                    Remember(states, bench.Hold(states, Settling.Wait, Settling.Discards + 1)[^1]);
                }
            }
            finally
            {
                Pace(false);
            }

            return receivers.Any(each => each.IsOpen && FindsByStep(each, bench, IsSuspect));
        }
    }

    /// <summary>
    /// Those that have differed before come first. Random ones move the level where the direct path is weak, and
    /// stripes where it is strong.
    /// </summary>
    private IEnumerable<byte[]> OwnPatterns() =>
        receivers
            .SelectMany(each => each.Pair?.Patterns ?? [])
            .Concat(
                FirstPatterns
                    .Of(surface, random)
                    .SelectMany(striped => new[] { surface.RandomPattern(random), surface.Map.Expand(striped) })
            );
}
