using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>The 'basis' section of an input: one source for all elements, or one for each.</summary>
internal sealed class BasisReader
{
    private static readonly string[] SourceKeys = ["name", "file", "shells", "ecp"];

    private readonly Dictionary<string, BasisFile> _files = [];
    private readonly Remarks _remarks;

    private BasisReader(Remarks remarks) => _remarks = remarks;

    public static BasisSet Read(InputNode section, Crystal crystal, Remarks remarks)
    {
        var own = new Dictionary<int, InputNode>();
        var shared = new List<(string, InputNode)>();
        foreach ((string name, InputNode value) in section.Entries ?? [])
        {
            if (Spelling.Same(name, "default") || value.IsEmpty && Elements.Find(name) is not null)
            {
                continue;
            }

            if (Array.Exists(SourceKeys, key => Spelling.Same(key, name)))
            {
                shared.Add((name, value));
            }
            else if (!own.TryAdd(Elements.Find(name) ?? throw UnknownKey(name, value), value))
            {
                throw value.Error($"{TextFile.Quote(name)} has a basis already, under another spelling.", "Keep one of them.");
            }
        }

        InputNode? fallback = section.Entries is null ? section : shared.Count == 0 ? section["default"]
            : section["default"] is { } both ? throw both.Error("The basis has two defaults.", "Keep either 'default' or the 'file' or 'name' beside it.")
            : section with { Entries = shared };
        int[] elements = [.. crystal.Atoms.Select(atom => atom.Element).Distinct()];
        if (fallback?["shells"] is { } shells && elements.Count(element => !own.ContainsKey(element)) > 1)
        {
            throw shells.Error("Shells written out belong to one element.", $"Put them under its symbol, as in 'basis: {{{Elements.Symbol(elements[0])}: {{shells: ...}}}}'.");
        }

        var reader = new BasisReader(remarks);
        return new(elements.Select(element =>
            own.TryGetValue(element, out InputNode? source) ? reader.ReadElement(source, element, isShared: false)
            : fallback is not null ? reader.ReadElement(fallback, element, isShared: true)
            : throw section.Error($"No basis is given for {Elements.Symbol(element)}.", $"Add '{Elements.Symbol(element)}: NAME' or 'default: NAME'. {Offer(element)}")));
    }

    private static InputException UnknownKey(string name, InputNode value) =>
        Spelling.Closest(name, [.. SourceKeys, "default"]) is { } key ? value.Error($"Unknown key {TextFile.Quote(name)} in 'basis'.", $"Did you mean '{key}'?") : value.UnknownElement(name);

    private static string Offer(int element) =>
        BasisLibrary.All.Where(set => set.Load(element) is not null).Select(set => set.Name).ToList() is { Count: > 0 } sets
            ? $"The built-in sets with {Elements.Symbol(element)} are {string.Join(", ", sets)}."
            : $"No built-in set has {Elements.Symbol(element)}: use {{file: PATH}}, for instance from the Basis Set Exchange.";

    // A bare word is the name of a built-in set or else, if it looks like one, a path.
    private static InputNode? FileOf(InputNode source) =>
        source.Text is not { } text ? source["file"]
        : BasisLibrary.Find(text) is null && (text.AsSpan().IndexOfAny("./\\") >= 0 || File.Exists(source.AsPath())) ? source
        : null;

    private static ElementBasis FromLibrary(InputNode name, int element)
    {
        BasisLibrary set = BasisLibrary.Find(name.AsText()) ?? throw name.Error(
            $"There is no built-in basis {TextFile.Quote(name.Text!)}.", $"{Spelling.Suggest(name.Text!, BasisLibrary.Names)} Any other comes from a file: {{file: PATH}}.");
        return set.Load(element) ?? throw name.Error(
            $"The basis {set.Name} has no {Elements.Symbol(element)}.", $"Give it its own, as in 'basis: {{default: {set.Name}, {Elements.Symbol(element)}: NAME}}'. {Offer(element)}");
    }

    private ElementBasis ReadElement(InputNode source, int element, bool isShared)
    {
        if (source.Text is null)
        {
            source.AsMap(SourceKeys);
        }

        InputNode? ecp = source["ecp"];
        ElementBasis basis;
        if (source["shells"] is { } shells)
        {
            basis = (source["file"] ?? source["name"]) is { } other
                ? throw other.Error($"The shells of {Elements.Symbol(element)} have two sources.", "Keep either 'shells' or this key.")
                : new(element, InlineBasisReader.ReadShells(shells, element));
        }
        else if (FileOf(source) is { } path)
        {
            BasisFile file = Open(path);
            string? name = source["name"]?.AsText();
            basis = new(
                element,
                file.Shells(element, name, _remarks, source.Error) ?? throw path.Error($"{file.Path} has no basis for {Elements.Symbol(element)}.", $"Add it there, or give '{Elements.Symbol(element)}: NAME' under 'basis'. {Offer(element)}"),
                ecp is null ? file.EcpFor(element, name, source.Error) : null);
        }
        else
        {
            basis = FromLibrary(source.Text is null ? source.Require("name", "pob-TZVP-rev2") : source, element);
            if (ecp is null)
            {
                return basis;
            }
        }

        if (ecp?.Text is { } word && Spelling.Same(word, "none"))
        {
            return basis with { Ecp = null };
        }

        if (ecp is not null)
        {
            // An ECP source shared by all elements need not have each of them.
            basis = basis with
            {
                Ecp = ReadEcp(ecp, element) ?? (isShared ? basis.Ecp : throw ecp.Error($"This source has no ECP for {Elements.Symbol(element)}.", "Name one that has, or remove 'ecp'.")),
            };
        }

        return CoreCheck.Completed(basis, _remarks, source.Error);
    }

    private Ecp? ReadEcp(InputNode source, int element) =>
        FileOf(source) is { } path ? Open(path).Ecp(element, source.Text is null ? source.AsMap("file", "name")["name"]?.AsText() : null, source.Error)
        : source.Text is not null ? FromLibrary(source, element).Ecp
        : InlineBasisReader.ReadEcp(source, element);

    private BasisFile Open(InputNode node)
    {
        string path = node.AsPath();
        return _files.TryGetValue(path, out BasisFile? file) ? file
            : File.Exists(path) ? _files[path] = new(TextFile.Read(path))
            : throw node.Error($"The basis file '{path}' does not exist.", "Check its name: the path is relative to the input file.");
    }
}
