using System.Diagnostics;
using System.Numerics;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Solvers;
using IrsController.Control;
using IrsController.IO;
using IrsController.IO.Text;
using MathNet.Numerics.Statistics;

namespace IrsController.Solving;

/// <summary>What "solve" prints. With continuous phases there are no bits and no states, but <paramref name="PhasesRad"/>.</summary>
internal sealed record Solution(
    int Elements,
    int? PhaseBits,
    Algorithm Algorithm,
    byte[]? States,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double[]? PhasesRad,
    [property: JsonIgnore] Complex[] Response,
    [property: JsonIgnore] LinkShape Shape,
    double SnrDb,
    PowerAllocation PowerAllocation,
    Figures WithoutSurface,
    int? Sweeps,
    double SolveMicroseconds,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? GainBoundDb
)
{
    private static readonly TimeSpan WarmUp = TimeSpan.FromMilliseconds(500);

    public double GainDb { get; } = LinkFigures.GainDb(Response, Shape);

    public double SpectralEfficiency { get; } = LinkFigures.SpectralEfficiency(Response, Shape, SnrDb, PowerAllocation);

    public int RxAntennas => Shape.RxAntennas;

    public int TxAntennas => Shape.TxAntennas;

    public int Subcarriers => Shape.Subcarriers;

    /// <param name="table">Null for continuous phases.</param>
    /// <param name="repeats">Null times one solve, which then includes compiling the solver.</param>
    public static Solution Find(Channel channel, StateTable? table, SolverSettings settings, double snrDb, int? repeats)
    {
        var (states, reflections) = (new byte[channel.Elements], new Complex[channel.Elements]);
        var (discrete, continuous) = (
            SolverFactory.Create(settings, snrDb),
            SolverFactory.CreateContinuous(settings, snrDb)
        );
        var outcome = default(SolveOutcome);
        for (var warming = Stopwatch.StartNew(); repeats is not null && warming.Elapsed < WarmUp; )
        {
            SolveOnce();
        }

        var microseconds = Enumerable.Range(0, repeats ?? 1).Select(_ => SolveOnce()).ToArray().Median();
        return new(
            channel.Elements,
            table?.PhaseBits,
            settings.Algorithm,
            table is null ? null : states,
            table is null ? Array.ConvertAll(reflections, value => value.Phase) : null,
            table is null ? channel.Response(reflections) : channel.Response(states, table),
            channel.Shape,
            snrDb,
            settings.PowerAllocation,
            Figures.Of(channel.Direct, channel.Shape, snrDb, settings.PowerAllocation),
            outcome.Sweeps,
            microseconds,
            outcome.GainBoundDb
        );

        double SolveOnce()
        {
            var started = Stopwatch.GetTimestamp();
            Array.Clear(states);
            outcome = table is null ? continuous.Solve(channel, reflections) : discrete.Solve(channel, table, states);
            return Stopwatch.GetElapsedTime(started).TotalMicroseconds;
        }
    }

    public string Describe() =>
        string.Join(
            '\n',
            new[]
            {
                $"Channel          {Elements} elements, {Shape}, SNR {SnrDb:F2} dB",
                $"Without surface  {StatusText.Figures(WithoutSurface.SpectralEfficiency, WithoutSurface.GainDb)}",
                $"With surface     {StatusText.Figures(SpectralEfficiency, GainDb)}",
                GainBoundDb is null ? null : $"Bound            no pattern has a gain above {GainBoundDb:F2} dB",
                $"Solver           {Algorithm}, {(PhaseBits is null ? "continuous" : $"{PhaseBits} bit(s)")}, {(Sweeps is null ? "" : $"{Sweeps} sweep(s), ")}{StatusText.Duration(SolveMicroseconds)}",
                States is null
                    ? $"Phases (rad)     {string.Join(' ', PhasesRad!.Select(phase => $"{phase:F4}"))}"
                    : $"States           {string.Join(' ', States)}",
                States is null ? null : $"Hex              {PatternText.ToHex(States, PhaseBits!.Value)}",
            }.OfType<string>()
        );

    /// <summary>Nested as in a JSON channel file: Nt x streams, with the subcarrier as a third axis if there are several.</summary>
    public void WritePrecoder(string path)
    {
        var precoders = LinkFigures.Precoders(Response, Shape, SnrDb, PowerAllocation);
        OutputFile.WriteAtomically(
            path,
            JsonOutput.Serialize(
                new
                {
                    Version = 1,
                    Precoder = new { Re = Part(value => value.Real), Im = Part(value => value.Imaginary) },
                }
            ) + "\n"
        );

        object Part(Func<Complex, double> part) =>
            Enumerable
                .Range(0, Shape.TxAntennas)
                .Select(t =>
                    Enumerable
                        .Range(0, precoders[0].ColumnCount)
                        .Select(s =>
                            precoders is [var only]
                                ? (object)part(only[t, s])
                                : precoders.Select(matrix => part(matrix[t, s]))
                        )
                );
    }
}
