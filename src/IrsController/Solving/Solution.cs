using System.Diagnostics;
using System.Numerics;
using System.Text.Json.Serialization;
using IrsController.Beamforming;
using IrsController.Beamforming.Objectives;
using IrsController.Beamforming.Solvers;
using IrsController.Control.Status;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;
using IrsController.Outputs;
using MathNet.Numerics.Statistics;

namespace IrsController.Solving;

/// <summary>What "solve" prints. Continuous phases have no bits or states, but <paramref name="PhasesRad"/>.</summary>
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

    public Objective Objective { get; private init; }

    /// <summary>Each as if it were served alone. The other figures take all antennas as one receiver.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SolvedReceiver>? Receivers { get; private init; }

    public IReadOnlyList<TakenVariable> Variables { get; private init; } = [];

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Calibration { get; private init; }

    public IReadOnlyList<string> Notes { get; private init; } = [];

    /// <param name="table">Null for continuous phases.</param>
    /// <param name="repeats">Null times one solve, which then includes compiling the solver.</param>
    public static Solution Find(
        Estimate estimate,
        ReceiverSet? receivers,
        StateTable? table,
        SolverSettings settings,
        double snrDb,
        int? repeats
    )
    {
        var channel = estimate.Channel;
        var states = new byte[channel.Elements];
        var reflections = new Complex[channel.Elements];
        var discrete = SolverFactory.Create(settings, snrDb, receivers);
        var continuous = SolverFactory.CreateContinuous(settings, snrDb, receivers);
        var outcome = default(SolveOutcome);
        for (var warming = Stopwatch.StartNew(); repeats is not null && warming.Elapsed < WarmUp; )
        {
            SolveOnce();
        }

        var microseconds = Enumerable.Range(0, repeats ?? 1).Select(_ => SolveOnce()).ToArray().Median();
        var response = table is null ? channel.Response(reflections) : channel.Response(states, table);
        return new(
            channel.Elements,
            table?.PhaseBits,
            settings.Algorithm,
            table is null ? null : states,
            table is null ? Array.ConvertAll(reflections, value => value.Phase) : null,
            response,
            channel.Shape,
            snrDb,
            settings.PowerAllocation,
            Figures.Of(channel.Direct, channel.Shape, snrDb, settings.PowerAllocation),
            outcome.Sweeps,
            microseconds,
            outcome.GainBoundDb
        )
        {
            Objective = settings.Objective,
            Receivers = receivers?.All.Zip(Parts(response), Parts([.. channel.Direct])).Select(Solved).ToArray(),
            Variables = estimate.Variables,
            Calibration = table?.Origin,
            Notes = estimate.Notes,
        };

        IEnumerable<Figures> Parts(Complex[] whole) =>
            receivers
                .Part(Reading.OfResponse(whole, channel.Shape))
                .Parts()
                .Select(part => Figures.Of(part.Reading.Response, part.Reading.Shape, snrDb, settings.PowerAllocation));

        static SolvedReceiver Solved((Receiver Receiver, Figures With, Figures Without) part) =>
            new(
                part.Receiver.Name,
                part.Receiver.RxAntennas,
                part.Receiver.Weight,
                part.With.GainDb,
                part.With.SpectralEfficiency,
                part.Without
            );

        double SolveOnce()
        {
            var started = Stopwatch.GetTimestamp();
            Array.Clear(states);
            outcome = table is null ? continuous.Solve(channel, reflections) : discrete.Solve(channel, table, states);
            return Stopwatch.GetElapsedTime(started).TotalMicroseconds;
        }
    }

    public string Describe() => string.Join('\n', Lines().Select(line => $"{line.Label, -16} {line.Text}"));

    /// <summary>Nested as in a JSON channel file: Nt x streams, then the subcarrier if there are several.</summary>
    public void WritePrecoder(Output file)
    {
        var precoders = LinkFigures.Precoders(Response, Shape, SnrDb, PowerAllocation);
        var parts = new { Re = Part(value => value.Real), Im = Part(value => value.Imaginary) };
        file.Write(JsonOutput.Serialize(new { Version = 1, Precoder = parts }) + "\n");

        object Part(Func<Complex, double> part)
        {
            var streams = Enumerable.Range(0, precoders[0].ColumnCount);
            return Enumerable.Range(0, Shape.TxAntennas).Select(t => streams.Select(s => Entry(t, s)));

            object Entry(int t, int s) =>
                precoders is [var only] ? part(only[t, s]) : precoders.Select(matrix => part(matrix[t, s]));
        }
    }

    private IEnumerable<(string Label, string Text)> Lines()
    {
        yield return ("Channel", $"{Elements} elements, {Shape}, SNR {SnrDb:F2} dB");
        foreach (var (index, variable) in Variables.Index())
        {
            yield return (index == 0 ? "Read as" : "", $"{variable}");
        }

        if (Calibration is not null)
        {
            yield return ("Calibration", Calibration);
        }

        yield return ("Without surface", StatusText.Figures(WithoutSurface.SpectralEfficiency, WithoutSurface.GainDb));
        yield return ("With surface", StatusText.Figures(SpectralEfficiency, GainDb));
        foreach (var (index, receiver) in (Receivers ?? []).Index())
        {
            yield return (
                index == 0 ? "Receivers" : "",
                receiver.Describe(withWeight: Objective == Objective.Maximise)
            );
        }

        if (GainBoundDb is not null)
        {
            yield return ("Bound", $"no pattern has a gain above {GainBoundDb:F2} dB");
        }

        var objective = Objective == Objective.Maximise ? "" : $"{Objective}, ";
        var bits = PhaseBits is null ? "continuous" : $"{PhaseBits} bit(s)";
        var sweeps = Sweeps is null ? "" : $"{Sweeps} sweep(s), ";
        yield return ("Solver", $"{Algorithm}, {objective}{bits}, {sweeps}{StatusText.Duration(SolveMicroseconds)}");
        if (States is null)
        {
            yield return ("Phases (rad)", string.Join(' ', PhasesRad!.Select(phase => $"{phase:F4}")));
            yield break;
        }

        yield return ("States", string.Join(' ', States));
        yield return ("Hex", PatternText.ToHex(States, PhaseBits!.Value));
    }
}

internal sealed record SolvedReceiver(
    string Name,
    int RxAntennas,
    double Weight,
    double? GainDb,
    double? SpectralEfficiency,
    Figures WithoutSurface
)
{
    public string Describe(bool withWeight) =>
        $"{UserText.Printable(Name)}{(withWeight && Weight != 1 ? $", weight {Weight}" : "")}: "
        + $"{StatusText.Figures(SpectralEfficiency, GainDb)}, "
        + $"from {StatusText.Figures(WithoutSurface.SpectralEfficiency, WithoutSurface.GainDb)}";
}
