using System.Runtime.CompilerServices;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers.Rate;

namespace IrsController.Beamforming.Solvers.Joint;

/// <summary>
/// A pattern and every link's value under it. Single moves stall on the edge where two links are equally weak, and in
/// the first null of a suppressed link that they meet, so the merit that they see can be softened.
/// </summary>
internal sealed class JointState(JointProblem problem, StateTable table, Pace pace)
{
    private readonly MoveTable moves = new(table);
    private readonly LinkValue[] links = [.. problem.Links.Select(link => LinkValues.For(link, problem, table, pace))];
    private readonly double[] perSubcarrier = [.. problem.Links.Select(link => 1.0 / link.Channel.Shape.Subcarriers)];
    private readonly double[] values = [.. problem.Links.Select(_ => double.NaN)];
    private readonly double[] gains = new double[problem.Links.Length * table.Count];
    private readonly double[] moveScores = new double[table.Count];

    // Each link's weight in the softened merit. They change only with a move.
    private readonly double[] shares = new double[problem.Links.Length];
    private double least;
    private double sharesInAll;

    // The softening: a floor under each suppressed link's rate, and the width of the smallest rate's rounded edge.
    private readonly double[] floors = [.. problem.Links.Select(_ => double.NegativeInfinity)];
    private double width;

    // Its scale, from a random pattern: the logarithm of each link's signal-to-noise ratio, and what a move is worth.
    private readonly double[] typicalLogSnr = new double[problem.Links.Length];
    private double typicalGain;

    public byte[] States { get; } = new byte[problem.Elements];

    /// <summary>The true merit, whatever the softening. NaN while a pattern is being loaded.</summary>
    public double Merit => problem.Merit(values);

    /// <summary>The merit with no credit for the luck of a null below the softening's floor.</summary>
    public double MeritAboveFloors =>
        problem.Merit([
            .. values.Select((value, i) => value - (shares[i] > 0 ? Math.Log(shares[i]) : value - floors[i])),
        ]);

    public bool CanSoften =>
        problem.Objective == Objective.MaxMin
        || (problem.Objective == Objective.Maximise && problem.Links.Any(link => link.Weight < 0));

    public void Load(ReadOnlySpan<byte> states)
    {
        Array.Fill(values, double.NaN);
        states.CopyTo(States);
        for (var i = 0; i < links.Length; i++)
        {
            values[i] = links[i].Load(States) * perSubcarrier[i];
        }

        NoteShares();
    }

    public void Refresh()
    {
        for (var i = 0; i < links.Length; i++)
        {
            values[i] = links[i].Refresh() * perSubcarrier[i];
        }

        NoteShares();
    }

    /// <summary>Finds the scale of the softening, and leaves a good pattern loaded.</summary>
    public void Calibrate(ReadOnlySpan<byte> good, Random random)
    {
        const int Patterns = 3;
        Array.Fill(typicalLogSnr, double.NegativeInfinity);
        for (var pattern = 0; pattern < Patterns; pattern++)
        {
            Load(table.RandomPattern(States.Length, random));
            for (var i = 0; i < links.Length; i++)
            {
                typicalLogSnr[i] = Math.Max(typicalLogSnr[i], values[i] + Math.Log(1 - Math.Exp(-values[i])));
            }
        }

        Load(good);
        var weakest = Array.IndexOf(values, values.Min());
        typicalGain = 0;
        for (var m = 0; m < States.Length && weakest >= 0; m++)
        {
            links[weakest].Gains(m, moves.Steps(States[m]), gains);
            typicalGain += Math.Abs(gains[0]) * perSubcarrier[weakest] / States.Length;
        }
    }

    /// <param name="softness">
    /// From 0, which blurs what one element does, to 1, which blurs the surface. Null is exact.
    /// </param>
    public void Soften(double? softness)
    {
        var logElements = Math.Log(States.Length + 1);
        width = softness is null ? 0 : typicalGain * Math.Exp(softness.Value * logElements) / 4;
        for (var i = 0; i < links.Length; i++)
        {
            floors[i] =
                softness is not null && problem.Links[i].Weight < 0 && CanSoften
                    ? typicalLogSnr[i] + (2 * softness.Value - 1) * logElements * problem.Links[i].Streams
                    : double.NegativeInfinity;
        }

        NoteShares();
    }

    /// <summary>An element's best move, and what it adds to the softened merit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Move, double Gain) BestMove(int element)
    {
        var steps = moves.Steps(States[element]);
        pace.Spend(Pace.CallWork + links.Length * steps.Length * (width > 0 ? Pace.CallWork : 4));
        var isHardMin = problem.Objective == Objective.MaxMin && !(width > 0);
        var scores = moveScores.AsSpan(0, steps.Length);
        scores.Fill(isHardMin ? double.PositiveInfinity : 0);
        for (var i = 0; i < links.Length; i++)
        {
            var own = gains.AsSpan(i * steps.Length, steps.Length);
            links[i].Gains(element, steps, own);
            var weight = problem.Links[i].Weight;
            for (var move = 0; move < own.Length; move++)
            {
                var gain = own[move] * perSubcarrier[i];
                if (isHardMin)
                {
                    scores[move] = double.MinNative(scores[move], values[i] - least + gain);
                }
                else if (problem.Objective == Objective.MaxMin)
                {
                    scores[move] -= Math.Exp((least - values[i] - gain) / width);
                }
                else
                {
                    scores[move] += weight * (shares[i] < 1 ? Math.Log(1 + shares[i] * (Math.Exp(gain) - 1)) : gain);
                }
            }
        }

        var best = 0;
        for (var move = 1; move < scores.Length; move++)
        {
            best += (move - best) * (scores[move] > scores[best] ? 1 : 0);
        }

        var isSoftMin = problem.Objective == Objective.MaxMin && !isHardMin;
        return (best, isSoftMin ? -width * Math.Log(-scores[best] / sharesInAll) : scores[best]);
    }

    public byte Target(int element, int move) => moves.Target(States[element], move);

    /// <summary>Moves the element that <see cref="BestMove"/> was last asked about.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(int element, int move)
    {
        var step = moves.Steps(States[element])[move];
        States[element] = Target(element, move);
        for (var i = 0; i < links.Length; i++)
        {
            links[i].Move(element, step);
            values[i] += gains[i * moves.Count + move] * perSubcarrier[i];
        }

        NoteShares();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NoteShares()
    {
        least = double.PositiveInfinity;
        for (var i = 0; i < values.Length; i++)
        {
            least = double.MinNative(least, values[i]);
            shares[i] = double.IsFinite(floors[i]) ? 1 / (1 + Math.Exp(floors[i] - values[i])) : 1;
        }

        sharesInAll = 0;
        for (var i = 0; i < values.Length && problem.Objective == Objective.MaxMin && width > 0; i++)
        {
            sharesInAll += Math.Exp((least - values[i]) / width);
        }
    }
}
