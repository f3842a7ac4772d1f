using System.Numerics;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;

namespace IrsController.Learning.Training.Nulls;

/// <summary>Some controls that change together, and the states that they take.</summary>
internal sealed record Flip(int[] Controls, byte[] States);

/// <summary>
/// Chooses flips about as large as what is left to cancel: groups of controls while that is much, and the weakest
/// controls or the nearest states once it is little. Controls that a wanted receiver needs are left alone.
/// </summary>
internal sealed class FlipPicker
{
    // Beside a wanted receiver, a control is chosen by the cosine of its step with the flip's direction, less these
    // multiples of what it costs that receiver and of how far it is from the right size.
    private const double PriceOfLoss = 0.7;
    private const double PriceOfMisfit = 0.25;

    // Random terms in the choice of a state, of a control by size, and of one by direction, each in its score's own
    // units. Without them a round that found nothing would be repeated.
    private const double StateJitter = 0.5;
    private const double SizeJitter = 3;
    private const double DirectionJitter = 0.4;

    /// <summary>Of the mean path's power. A path that seems weak is often only misjudged.</summary>
    private const double LeastPathShare = 0.1;

    /// <summary>One round corrects the other paths' powers by at most 10 dB.</summary>
    private const double MostCorrection = 10;

    private const int ControlsPerCheckpoint = 1024;

    /// <summary>Any number of its multiples spread evenly about the circle.</summary>
    private const double GoldenAngleRad = 2.39996;

    private readonly TrainingRun run;
    private readonly Channel?[] channels;
    private readonly StateTable table;

    /// <summary>
    /// What each control's path is thought to carry to the suppressed receivers; NaN until anything is known.
    /// </summary>
    private readonly double[] pathPowers;
    private readonly bool[] isMeasured;

    /// <param name="channels">Of each receiver, per control, where one was learnt.</param>
    public FlipPicker(TrainingRun run, Channel?[] channels)
    {
        this.run = run;
        this.channels = channels;
        table = run.Surface.Table;
        pathPowers = new double[run.Surface.Map.Controls];
        isMeasured = new bool[pathPowers.Length];
        foreach (var channel in channels.Where((_, receiver) => run.Receivers[receiver].Direction < 0))
        {
            for (var c = 0; c < pathPowers.Length; c++)
            {
                pathPowers[c] += channel is null
                    ? double.NaN
                    : ComplexVectors.NormSquared(PathOf(channel, c)) / channel.Shape.Subcarriers;
            }
        }

        var mean = pathPowers.Average();
        pathPowers = Array.ConvertAll(pathPowers, power => power + LeastPathShare * mean);
    }

    /// <param name="stepPower">The squared size that a flip should have.</param>
    public Flip[] Pick(byte[] centre, int count, double stepPower)
    {
        var targets = new byte[centre.Length];
        for (var c = 0; c < centre.Length; c++)
        {
            targets[c] = Target(c, centre[c], stepPower);
        }

        double[] sizes = [.. targets.Select((target, c) => StepPower(c, centre[c], target))];
        var groups = run.Job.Raises
            ? AimedGroups(centre, targets, sizes, count, stepPower)
            : RandomGroups(sizes, count, stepPower);
        return [.. groups.Select(group => new Flip(group, Array.ConvertAll(group, c => targets[c])))];
    }

    /// <summary>Takes in what the flips of a round really did.</summary>
    public void Learn(byte[] centre, Flip[] flips, double[] stepPowers)
    {
        var unitSteps = Array.ConvertAll(flips, flip =>
            flip.Controls.Select((c, i) => (table[flip.States[i]] - table[centre[c]]).Power()).Sum()
        );
        var expected = flips.Sum(flip => flip.Controls.Select((c, i) => StepPower(c, centre[c], flip.States[i])).Sum());
        for (var c = 0; c < pathPowers.Length; c++)
        {
            if (!(expected > 0))
            {
                pathPowers[c] = stepPowers.Sum() / unitSteps.Sum();
            }
            else if (!isMeasured[c] && flips[0].Controls.Length > 1 && !run.Job.Raises)
            {
                pathPowers[c] *= Math.Clamp(stepPowers.Sum() / expected, 1 / MostCorrection, MostCorrection);
            }
        }

        foreach (
            var (index, flip) in flips
                .Index()
                .Where(each => each.Item.Controls.Length == 1 && unitSteps[each.Index] > 0)
        )
        {
            pathPowers[flip.Controls[0]] = stepPowers[index] / unitSteps[index];
            isMeasured[flip.Controls[0]] = true;
        }
    }

    /// <summary>
    /// A wanted receiver's power under each subset, as its channel has it, scaled to what the centre measures.
    /// </summary>
    public SubsetForm PowerOf(int receiver, byte[] centre, Flip[] flips, double centrePower)
    {
        var channel = channels[receiver]!;
        Complex[][] terms = [channel.Response(centre, table), .. flips.Select(_ => new Complex[channel.Shape.Length])];
        foreach (var (flip, step) in flips.Zip(terms.Skip(1)))
        {
            foreach (var (c, state) in flip.Controls.Zip(flip.States))
            {
                channel.AddPath(c, table[state] - table[centre[c]], step);
            }
        }

        var scale = centrePower / (ComplexVectors.NormSquared(terms[0]) + 1e-300);
        return new(flips.Length, (i, j) => scale * ComplexVectors.Dot(terms[i], terms[j]).Real);
    }

    private static Complex[] PathOf(Channel channel, int control)
    {
        var path = new Complex[channel.Shape.Length];
        channel.AddPath(control, Complex.One, path);
        return path;
    }

    private static double Misfit(double stepPower, double wanted) => Math.Abs(Math.Log(stepPower / wanted));

    private double StepPower(int control, byte from, byte to) =>
        pathPowers[control] * (table[to] - table[from]).Power();

    /// <summary>
    /// The other state whose step is nearest the wanted size. Either side of the present state may win.
    /// </summary>
    private byte Target(int control, byte held, double stepPower)
    {
        var best = (byte)(held ^ 1);
        var leastMisfit = double.PositiveInfinity;
        for (var state = 0; state < table.Count && table.Count > 2; state++)
        {
            // A long step costs a wanted receiver dearly, so there only short ones are taken.
            var size =
                run.Job.Raises || !(pathPowers[control] > 0)
                    ? Math.Log((table[state] - table[held]).Power())
                    : Misfit(StepPower(control, held, (byte)state), stepPower);
            var misfit = size + StateJitter * run.Random.NextDouble();
            if (table[state] != table[held] && misfit < leastMisfit)
            {
                best = (byte)state;
                leastMisfit = misfit;
            }
        }

        if (control % ControlsPerCheckpoint == 0)
        {
            run.Checkpoint();
        }

        return best;
    }

    /// <summary>These need no model.</summary>
    private IEnumerable<int[]> RandomGroups(double[] sizes, int count, double stepPower)
    {
        var typical = sizes.Average();
        var members = typical > 0 ? (int)Math.Clamp(Math.Round(stepPower / typical), 1, sizes.Length / count) : 1;
        var goesBySize = members == 1 && typical > 0;
        return Enumerable
            .Range(0, sizes.Length)
            .OrderBy(c => SizeJitter * run.Random.NextDouble() + (goesBySize ? Misfit(sizes[c], stepPower) : 0))
            .Take(count * members)
            .Chunk(members);
    }

    /// <summary>
    /// Each flip pushes a suppressed receiver in a direction of its own, at the least cost to the wanted ones. Where
    /// the receivers stand close, the flips that cost nothing all push along one line, and could not reach the null.
    /// </summary>
    private List<int[]> AimedGroups(byte[] centre, byte[] targets, double[] sizes, int count, double stepPower)
    {
        var losses = Losses(centre, targets);
        var typicalSize = sizes.Average();
        var typicalLoss = losses.Average(Math.Abs) + 1e-300;
        var suppressed = channels.Where((_, receiver) => run.Receivers[receiver].Direction < 0).ToArray();
        var unused = Enumerable.Range(0, centre.Length).ToHashSet();
        var groups = new List<int[]>();
        for (var flip = 0; flip < count; flip++)
        {
            run.Checkpoint();
            var channel = suppressed[flip % suppressed.Length]!;
            var direction = new Complex[channel.Shape.Length];
            Array.Fill(direction, Complex.FromPolarCoordinates(1 / Math.Sqrt(direction.Length), GoldenAngleRad * flip));
            var paths = new ChannelPaths(channel, direction);
            var scores = new double[centre.Length];
            foreach (var c in unused)
            {
                var cosine = (table[targets[c]] - table[centre[c]]).UnitOr(0).Along(paths.Project(c).UnitOr(0));
                var loss = losses[c] / typicalLoss * Math.Sqrt(typicalSize / sizes[c]);
                var misfit = stepPower < typicalSize ? Misfit(sizes[c], stepPower) : 0;
                scores[c] =
                    cosine - PriceOfLoss * loss - PriceOfMisfit * misfit + DirectionJitter * run.Random.NextDouble();
            }

            // Members push the same way, so it is their amplitudes that add.
            var members = Math.Clamp(Math.Round(Math.Sqrt(stepPower / typicalSize)), 1, centre.Length / count);
            groups.Add([.. unused.OrderByDescending(c => scores[c]).Take(members >= 1 ? (int)members : 1)]);
            unused.ExceptWith(groups[^1]);
        }

        return groups;
    }

    /// <summary>The share of their power that the wanted receivers would lose by each control's step.</summary>
    private double[] Losses(byte[] centre, byte[] targets)
    {
        var losses = new double[centre.Length];
        foreach (var (channel, receiver) in channels.Zip(run.Receivers).Where(each => each.Second.Direction > 0))
        {
            var response = channel!.Response(centre, table);
            var power = ComplexVectors.NormSquared(response) + 1e-300;
            var paths = new ChannelPaths(channel, response);
            for (var c = 0; c < centre.Length; c++)
            {
                losses[c] -= receiver.Weight * (table[targets[c]] - table[centre[c]]).Along(paths.Project(c)) / power;
            }
        }

        return losses;
    }
}
