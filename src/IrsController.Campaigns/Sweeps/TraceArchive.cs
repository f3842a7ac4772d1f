using System.Numerics;
using IrsController.Beamforming;
using IrsController.Control.Status;
using IrsController.Formats.Arrays;
using IrsController.Formats.Arrays.Writers;
using IrsController.Formats.Channels;
using IrsController.Formats.Text;
using IrsController.IO;

namespace IrsController.Campaigns.Sweeps;

/// <summary>A row of the table. Its time ties it to its trace.</summary>
public sealed record TableEntry(string Time, string Hex);

/// <summary>The .npz or .mat file of a sweep's traces.</summary>
/// <param name="Traces">By the time of their row.</param>
internal sealed record TraceArchive(TraceLayout Layout, Dictionary<string, Complex[]> Traces)
{
    public const int FormatVersion = 1;

    private const string Responses = "responses";
    private const string Frequencies = "frequencyHz";
    private static readonly Complex Absent = new(double.NaN, double.NaN);

    /// <returns>Also the times of all its rows, in order.</returns>
    public static (TraceArchive Archive, string[] Times) Read(string path) => ArrayFile.Read(path, variables =>
        {
            var responses = variables
                .Where(each => each.Name.StartsWith(Responses, StringComparison.Ordinal))
                .ToArray();
            Formats.Text.FormatVersion.Require(
                Named(SweepColumns.Version)?.Reals().FirstOrDefault(),
                FormatVersion,
                path
            );
            var times = Named(SweepColumns.Time)?.Texts() ?? [];
            if (responses is [] || times is [] || responses.Any(each => each.Axis(0) != times.Length))
            {
                throw new InputException(
                    "does not hold a sweep's traces, and is not overwritten. Choose another name."
                );
            }

            var receivers = (Named(ChannelWriter.NamesName)?.Texts() ?? []).Zip(
                Named(ChannelWriter.AntennasName)?.Reals() ?? [],
                (name, antennas) => new ReceiverAntennas(name, (int)antennas)
            );
            var layout = new TraceLayout([.. responses.Select(BlockOf)], [.. receivers]);
            var values = Array.ConvertAll(responses, each => each.Numbers());
            var traces = new Dictionary<string, Complex[]>();
            foreach (var (row, time) in times.Index())
            {
                Complex[] trace =
                [
                    .. layout.Blocks.SelectMany(
                        (block, at) => values[at][(row * block.Shape.Length)..((row + 1) * block.Shape.Length)]
                    ),
                ];
                if (!trace.All(Complex.IsNaN))
                {
                    traces[time] = trace;
                }
            }

            return (new TraceArchive(layout, traces), times);

            Variable? Named(string name) => variables.FirstOrDefault(each => each.Name == name);

            TraceBlock BlockOf(Variable array) =>
                new(
                    array.Name[Responses.Length..],
                    new((int)array.Axis(1), (int)array.Axis(2), (int)array.Axis(3)),
                    Named(Frequencies + array.Name[Responses.Length..])?.Reals()
                );
        });

    /// <summary>One entry for each row of the table, in its order. A row without a trace is NaN.</summary>
    public void Write(KeptFile file, ArrayFormat format, IReadOnlyList<TableEntry> rows, PatternReport surface)
    {
        var elements = surface.Elements;
        byte[][] patterns = [.. rows.Select(row => PatternText.Parse(row.Hex, file.Name, surface.PhaseBits, elements))];
        Complex[]?[] traces = [.. rows.Select(row => Traces.GetValueOrDefault(row.Time))];
        List<NamedArray> arrays =
        [
            NamedArray.Bytes("patterns", [rows.Count, elements], i => patterns[i / elements][i % elements]),
        ];
        var passed = 0;
        foreach (var (suffix, shape, frequencyHz) in Layout.Blocks)
        {
            var start = passed;
            passed += shape.Length;
            arrays.Add(
                NamedArray.Complexes(
                    Responses + suffix,
                    [rows.Count, shape.RxAntennas, shape.TxAntennas, shape.Subcarriers],
                    i => traces[i / shape.Length]?[start + i % shape.Length] ?? Absent
                )
            );
            if (frequencyHz is not null)
            {
                arrays.Add(NamedArray.Reals(Frequencies + suffix, [frequencyHz.Length], i => frequencyHz[i]));
            }
        }

        if (Layout.Receivers is [_, ..] receivers)
        {
            arrays.Add(NamedArray.Texts(ChannelWriter.NamesName, [.. receivers.Select(receiver => receiver.Name)]));
            arrays.Add(NamedArray.Integers(ChannelWriter.AntennasName, [receivers.Count], i => receivers[i].Antennas));
        }

        arrays.Add(NamedArray.Texts(SweepColumns.Time, [.. rows.Select(row => row.Time)]));
        arrays.Add(NamedArray.Integers(SweepColumns.PhaseBits, [], _ => surface.PhaseBits));
        arrays.Add(NamedArray.Integers(SweepColumns.Width, [], _ => surface.Columns));
        arrays.Add(NamedArray.Integers(SweepColumns.Version, [], _ => FormatVersion));
        file.Rewrite(stream => ArrayWriter.Write(stream, format, arrays));
    }
}
