using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Training.Joint.Nulls;

/// <summary>Some controls that change together, and the states that they take.</summary>
internal sealed record Flip(int[] Controls, byte[] States);

/// <summary>
/// Chooses flips about as large as what is left to cancel: groups of controls while that is much, and the weakest
/// controls or the nearest states once it is little. Controls that a wanted receiver needs are left alone.
/// </summary>
internal sealed class FlipPicker
{
    /// <summary>Beside a wanted receiver, flips come from this share of the controls: those that it misses least.</summary>
    private const double SpareShare = 0.25;

    private readonly JointBench bench;
    private readonly Channel?[] channels;
    private readonly StateTable table;

    /// <summary>What each control's path is thought to carry to the suppressed receivers; NaN until anything is known.</summary>
    private readonly double[] pathPowers;
    private readonly bool[] isMeasured;

    /// <param name="channels">Of each receiver, per control, where one was learnt.</param>
    public FlipPicker(JointBench bench, Channel?[] channels)
    {
        this.bench = bench;
        this.channels = channels;
        table = bench.Job.Surface.Table;
        pathPowers = new double[bench.Job.Surface.Map.Controls];
        isMeasured = new bool[pathPowers.Length];
        foreach (var channel in channels.Where((_, receiver) => bench.Listeners[receiver].Direction < 0))
        {
            for (var c = 0; c < pathPowers.Length; c++)
            {
                pathPowers[c] += channel is null
                    ? double.NaN
                    : ComplexVectors.NormSquared(PathOf(channel, c)) / channel.Shape.Subcarriers;
            }
        }

        // A path that seems weak is often only misjudged.
        var mean = pathPowers.Average();
        pathPowers = Array.ConvertAll(pathPowers, power => power + 0.1 * mean);
    }

    /// <param name="stepPower">The squared size that a flip should have.</param>
    public Flip[] Pick(byte[] centre, int count, double stepPower)
    {
        var targets = new byte[centre.Length];
        for (var c = 0; c < centre.Length; c++)
        {
            targets[c] = Target(c, centre[c], stepPower);
        }

        var spare = Spare(centre, targets, Math.Min(centre.Length, 2 * count));
        var typical = spare.Average(c => StepPower(c, centre[c], targets[c]));
        var size = typical > 0 ? (int)Math.Clamp(Math.Round(stepPower / typical), 1, spare.Length / count) : 1;

        // Chance has a say, so that a round that found nothing is not repeated.
        var chosen = spare.OrderBy(c =>
            3 * bench.Random.NextDouble()
            + (size > 1 || !(typical > 0) ? 0 : Misfit(StepPower(c, centre[c], targets[c]), stepPower))
        );
        return
        [
            .. chosen
                .Take(count * size)
                .Chunk(size)
                .Select(group => new Flip(group, Array.ConvertAll(group, c => targets[c]))),
        ];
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
            else if (!isMeasured[c] && flips[0].Controls.Length > 1)
            {
                pathPowers[c] *= Math.Clamp(stepPowers.Sum() / expected, 0.1, 10);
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

    /// <summary>A wanted receiver's power under each subset, as its channel has it, scaled to what the centre measures.</summary>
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

    /// <summary>The other state whose step is nearest the wanted size. Either side of the present state may win.</summary>
    private byte Target(int control, byte held, double stepPower)
    {
        var best = (byte)(held ^ 1);
        var leastMisfit = double.PositiveInfinity;
        for (var state = 0; state < table.Count && table.Count > 2; state++)
        {
            // A long step costs a wanted receiver dearly, so there only short ones are taken.
            var size =
                bench.Raises || !(pathPowers[control] > 0)
                    ? Math.Log((table[state] - table[held]).Power())
                    : Misfit(StepPower(control, held, (byte)state), stepPower);
            var misfit = size + 0.5 * bench.Random.NextDouble();
            if (table[state] != table[held] && misfit < leastMisfit)
            {
                best = (byte)state;
                leastMisfit = misfit;
            }
        }

        if (control % 1024 == 0)
        {
            bench.Checkpoint();
        }

        return best;
    }

    private int[] Spare(byte[] centre, byte[] targets, int fewest)
    {
        var losses = new double[centre.Length];
        foreach (var (channel, listener) in channels.Zip(bench.Listeners).Where(each => each.Second.Direction > 0))
        {
            var response = channel!.Response(centre, table);
            var power = ComplexVectors.NormSquared(response) + 1e-300;
            var paths = new ChannelPaths(channel, response);
            for (var c = 0; c < centre.Length; c++)
            {
                losses[c] -= listener.Weight * (table[targets[c]] - table[centre[c]]).Along(paths.Project(c)) / power;
            }
        }

        var count = bench.Raises ? Math.Max(fewest, (int)(SpareShare * centre.Length)) : centre.Length;
        return [.. Enumerable.Range(0, centre.Length).OrderBy(c => losses[c]).Take(count)];
    }
}
