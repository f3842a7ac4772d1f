using System.Numerics;
using System.Runtime.CompilerServices;
using IrsController.Beamforming;
using IrsController.Beamforming.Kernels;
using IrsController.Beamforming.Solvers;

namespace IrsController.Learning.Estimation;

/// <summary>The pattern with the most power, quickly enough to be found for hundreds of drawn channels.</summary>
internal static class StrongestPattern
{
    /// <summary>The exact solver sorts every change of state, which is too slow with more states than this.</summary>
    private const int MostExactStates = 4;

    // The climb gains next to nothing after six rounds, or once a round adds under 0.005 dB.
    private const int Alternations = 6;
    private const double LeastGain = 1.001;

    /// <summary>With so many sectors of phase per state, only elements near a tie get the other state.</summary>
    private const int SectorsPerState = 4;

    // Starting phases of the climb. Coarse states have more local optima.
    private const int CoarseStarts = 4;
    private const int FineStarts = 2;

    /// <param name="rival">A pattern to climb from as well.</param>
    public static byte[] Of(Channel channel, StateTable table, byte[]? rival = null)
    {
        var states = new byte[channel.Elements];
        if (channel.Shape.Length == 1 && table.Count <= MostExactStates)
        {
            ScalarOptimum.Solve(channel, table, states);
            return states;
        }

        // Once the response's direction is fixed, each element chooses on its own.
        var sectors = SectorsPerState * table.Count;
        var toward = Towards.GetValue(table, _ =>
            [
                .. Enumerable
                    .Range(0, sectors)
                    .Select(sector =>
                        table.Toward(Complex.FromPolarCoordinates(1, Math.Tau * (sector + 0.5) / sectors - Math.PI))
                    ),
            ]
        );
        var length = channel.Shape.Length;
        var turns = table.Count <= MostExactStates ? CoarseStarts : FineStarts;
        var starts = Enumerable
            .Range(0, turns)
            .Select(turn =>
                (Complex[])[Complex.FromPolarCoordinates(1, Math.Tau * turn / turns), .. new Complex[length - 1]]
            )
            .Append(rival is null ? channel.Direct.ToArray() : channel.Response(rival, table));
        return starts.Select(Climb).MaxBy(climbed => climbed.Power).States;

        (byte[] States, double Power) Climb(Complex[] response)
        {
            var pattern = new byte[channel.Elements];
            var power = 0.0;
            for (var step = 0; step < Alternations; step++)
            {
                for (var m = 0; m < pattern.Length; m++)
                {
                    var phase = ComplexVectors.Dot(channel.Cascaded.Slice(m * length, length), response).Phase;
                    pattern[m] = toward[Math.Min(sectors - 1, (int)((phase + Math.PI) / Math.Tau * sectors))];
                }

                response = channel.Response(pattern, table);
                var before = power;
                power = ComplexVectors.NormSquared(response);
                if (power < LeastGain * before)
                {
                    break;
                }
            }

            return (pattern, power);
        }
    }

    /// <summary>For each table, the best state in each sector of phase, which is slow to find among 256.</summary>
    private static ConditionalWeakTable<StateTable, byte[]> Towards { get; } = [];
}
