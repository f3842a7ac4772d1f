using System.Numerics;
using IrsController.Beamforming.Kernels;

namespace IrsController.Beamforming.Estimation;

/// <summary>
/// The matrix A whose rows are [theta, 1], so that a scalar channel z = [paths, direct] responds with A z.
/// Its normal equations are factored once, since phase retrieval solves them hundreds of times.
/// </summary>
internal sealed class PatternMatrix
{
    /// <summary>The factorisation costs the cube of this.</summary>
    public const int MaxControls = 1024;

    /// <summary>Too small to bias a fit, but it settles what the patterns leave open on the smallest paths.</summary>
    private const double RidgePerRow = 1e-7;

    private readonly Complex[] conjugateRows;
    private readonly Complex[] factor;

    public PatternMatrix(IReadOnlyList<byte[]> patterns, StateTable table, Action checkpoint)
    {
        (Rows, Unknowns) = (patterns.Count, patterns[0].Length + 1);
        conjugateRows = new Complex[Rows * Unknowns];
        factor = new Complex[Unknowns * Unknowns];
        for (var t = 0; t < Rows; t++)
        {
            checkpoint();
            Complex[] row = [.. patterns[t].Select(state => table[state]), Complex.One];
            for (var i = 0; i < Unknowns; i++)
            {
                conjugateRows[t * Unknowns + i] = Complex.Conjugate(row[i]);
                ComplexVectors.AddScaled(row.AsSpan(0, i + 1), Complex.Conjugate(row[i]), factor.AsSpan(i * Unknowns));
            }
        }

        var ridge = RidgePerRow * Enumerable.Range(0, Unknowns).Max(i => factor[i * Unknowns + i].Real);
        for (var i = 0; i < Unknowns; i++)
        {
            factor[i * Unknowns + i] += ridge;
        }

        if (!Hermitian.TryFactor(factor, Unknowns))
        {
            throw new InvalidOperationException("The ridge keeps the normal equations positive definite.");
        }

        // A pivot is what remains of a column once the earlier ones are taken out; for a dependent column that is little more than the ridge.
        Rank = Enumerable.Range(0, Unknowns).Count(i => factor[i * Unknowns + i].Power() > 1000 * ridge);
    }

    public int Rows { get; }

    public int Unknowns { get; }

    public int Rank { get; }

    /// <summary>One entry of A z.</summary>
    public Complex Respond(int row, Complex[] z) =>
        ComplexVectors.Dot(conjugateRows.AsSpan(row * Unknowns, Unknowns), z);

    /// <summary>Adds one row's share of A^H y.</summary>
    public void Accumulate(int row, Complex y, Complex[] sum) =>
        ComplexVectors.AddScaled(conjugateRows.AsSpan(row * Unknowns, Unknowns), y, sum);

    /// <summary>Turns A^H y into the least-squares z.</summary>
    public void SolveInPlace(Complex[] sum) => Hermitian.Solve(factor, sum);

    /// <summary>The channel whose receive antennas respond as the given vectors z do.</summary>
    public Channel ToChannel(Complex[][] vectors, double scale) =>
        Channel.FromCascade(
            Unknowns - 1,
            new LinkShape(vectors.Length, 1),
            [.. vectors.Select(z => z[^1] * scale)],
            [.. Enumerable.Range(0, Unknowns - 1).SelectMany(m => vectors.Select(z => z[m] * scale))]
        );
}
