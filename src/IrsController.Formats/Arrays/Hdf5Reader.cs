using IrsController.Beamforming;
using PureHDF;
using PureHDF.VOL.Native;

namespace IrsController.Formats.Arrays;

/// <summary>
/// Finds the variables of an HDF5 file: plain as h5py writes it, or laid out by MATLAB's -v7.3 or Octave's -hdf5,
/// which both store the axes in reverse.
/// </summary>
internal sealed class Hdf5Reader(Stream stream, bool fromMatlab) : IDisposable
{
    private readonly NativeFile file = Hdf5Datasets.Guard(() => H5File.Open(stream, leaveOpen: true));
    private int itemsLeft = Containers.MaxItems;

    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'H', (byte)'D', (byte)'F'];

    public Variable[] Read() =>
        Hdf5Datasets.Guard<Variable[]>(() =>
        {
            // MATLAB keeps the items of cells under #refs#, and objects under #subsystem#.
            var children = file.Children()
                .Where(child => child.Name is not ['#', .., '#'])
                .Take(Variable.MaxPerFile + 1)
                .ToArray();
            ArrayFile.RequireUnpackedSize(children.OfType<IH5Dataset>().Sum(Hdf5Datasets.UnpackedBytes));
            return [.. children.SelectMany(child => Describe(child, child.Name, 0))];
        });

    public void Dispose() => file.Dispose();

    private static string? MatlabClass(IH5Object node) =>
        node.AttributeExists("MATLAB_class") ? node.Attribute("MATLAB_class").Read<string>() : null;

    private static Variable[] Unusable(string name, string reason) => [Variable.Unusable(name, [], reason)];

    private static Variable[] Text(IH5Dataset codes, string name, bool isUtf8) =>
        [CharMatrix.AsText(Hdf5Datasets.Describe(codes, name, reversed: true)[0], isUtf8)];

    private static Variable[] Empty(string name, bool isText)
    {
        var empty = new Variable(name, [0, 0], true, _ => []);
        return [isText ? CharMatrix.AsText(empty) : empty];
    }

    private Variable[] Describe(IH5Object node, string name, int depth)
    {
        itemsLeft--;
        if (depth > 0 && (itemsLeft < 0 || Containers.IsTooDeep(name, depth - 1)))
        {
            return [Containers.TooLarge(name)];
        }

        try
        {
            return Hdf5Datasets.Guard(() => DescribeNode(node, name, depth));
        }
        catch (InvalidDataException error)
        {
            // What cannot be read matters only if it is wanted.
            return [new Variable(name, [], false, _ => throw error) { Kind = VariableKind.Unusable }];
        }
    }

    private Variable[] DescribeNode(IH5Object node, string name, int depth) =>
        node switch
        {
            IH5Group group when group.AttributeExists("OCTAVE_NEW_FORMAT") => DescribeOctave(group, name, depth),
            _ when fromMatlab => DescribeMatlab(node, name, depth),
            IH5Group group => Members(group, $"{name}/", depth),
            IH5Dataset dataset => Hdf5Datasets.Describe(dataset, name, reversed: false),
            IH5UnresolvedLink => Unusable(name, "is a link that leads nowhere. Save the array itself."),
            _ => [],
        };

    private Variable[] Members(IH5Group group, string prefix, int depth) =>
        [.. Children(group).SelectMany(child => Describe(child, prefix + child.Name, depth + 1))];

    private Variable[] DescribeMatlab(IH5Object node, string name, int depth)
    {
        var kind = MatlabClass(node);
        return node switch
        {
            _ when node.AttributeExists("MATLAB_sparse") => Unusable(name, MatlabAdvice.Sparse),
            _ when node.AttributeExists("MATLAB_object_decode") => Unusable(name, MatlabAdvice.Object),
            _ when node.AttributeExists("MATLAB_empty") => Empty(name, kind == "char"),
            IH5Dataset { Type.Class: H5DataTypeClass.Reference } cell => Stack(name, null, Targets(cell), depth),
            IH5Dataset text when kind == "char" => Text(text, name, isUtf8: false),
            IH5Dataset dataset => Hdf5Datasets.Describe(dataset, name, reversed: true),

            // In a struct array each field is a list of references that has no class.
            IH5Group fields =>
            [
                .. Children(fields)
                    .SelectMany(field =>
                        field is IH5Dataset { Type.Class: H5DataTypeClass.Reference } items
                        && MatlabClass(items) is null
                            ? Stack(name, field.Name, Targets(items), depth)
                            : Describe(field, $"{name}.{field.Name}", depth + 1)
                    ),
            ],
            _ => [],
        };
    }

    private Variable[] DescribeOctave(IH5Group group, string name, int depth)
    {
        var kind = group.Dataset("type").Read<string>();
        var isText = kind.EndsWith("string", StringComparison.Ordinal);
        return group.Get("value") switch
        {
            _ when group.AttributeExists("OCTAVE_EMPTY_MATRIX") => Empty(name, isText),
            _ when kind.StartsWith("sparse", StringComparison.Ordinal) => Unusable(name, MatlabAdvice.Sparse),
            IH5Dataset range when kind.EndsWith("range", StringComparison.Ordinal) => [OctaveRange(range, name)],
            IH5Dataset text when isText => Text(text, name, isUtf8: true),
            IH5Dataset dataset => Hdf5Datasets.Describe(dataset, name, reversed: true),
            IH5Group cell when kind == "cell" => Stack(name, null, OctaveItems(cell), depth),
            IH5Group fields when kind == "scalar struct" => Members(fields, $"{name}.", depth),
            IH5Group fields when kind == "struct" =>
            [
                .. Children(fields)
                    .OfType<IH5Group>()
                    .SelectMany(field => Stack(name, field.Name, OctaveItems(field.Group("value")), depth)),
            ],
            _ => Unusable(name, MatlabAdvice.Object),
        };
    }

    private static Variable OctaveRange(IH5Dataset range, string name)
    {
        var parts = Hdf5Datasets
            .Describe(range, name, true)
            .ToDictionary(part => part.LeafName, part => part.Reals()[0]);
        var count = Math.Round((parts["limit"] - parts["base"]) / parts["increment"], 9) + 1;
        var length = (long)Math.Clamp(count, 0, Limits.MaxChannelValues + 1);
        return new(name, [1, length], true, () =>
            [.. Enumerable.Range(0, (int)length).Select(i => parts["base"] + i * parts["increment"])]
        );
    }

    /// <summary>They are called _0, _1 and so on, padded with zeros to one width.</summary>
    private IH5Object[] OctaveItems(IH5Group cell) =>
        [
            .. Children(cell)
                .Where(item => item.Name.StartsWith('_'))
                .OrderBy(item => item.Name.Length)
                .ThenBy(item => item.Name, StringComparer.Ordinal),
        ];

    private IEnumerable<IH5Object> Children(IH5Group group) => group.Children().TakeWhile(_ => itemsLeft >= -1);

    /// <summary>Null if there are too many.</summary>
    private IH5Object[]? Targets(IH5Dataset references) =>
        Variable.Count(references.Space.Dimensions.Select(length => (long)length)) > itemsLeft
            ? null
            : Array.ConvertAll(references.Read<NativeObjectReference1[]>(), file.Get);

    /// <param name="field">Null for a cell.</param>
    private Variable[] Stack(string name, string? field, IH5Object[]? items, int depth)
    {
        return items is null || items.Length > itemsLeft
            ? [Containers.TooLarge(name)]
            : Containers.Stack(name, [.. items.Select(Item)]);

        (string, Variable[]) Item(IH5Object item, int index)
        {
            var path = MatlabAdvice.ItemPath(name, index + 1, items.Length, isCell: field is null);
            return (path, Describe(item, field is null ? path : $"{path}.{field}", depth + 1));
        }
    }
}
