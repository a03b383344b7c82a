using System.Globalization;
using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>One built-in basis set. Its file, whose format Library/generate.py describes, is read on first use, and each element on demand.</summary>
internal sealed class BasisLibrary(string name)
{
    private readonly ElementBasis?[] _loaded = new ElementBasis?[Elements.Count + 1];

    public static IReadOnlyList<BasisLibrary> All { get; } = [new("pob-DZVP-rev2"), new("pob-TZVP-rev2"), new("STO-3G"), new("def2-SVP"), new("def2-TZVP")];

    public static string[] Names => [.. All.Select(set => set.Name)];

    public string Name { get; } = name;

    public string About => Records("about").Single();

    /// <summary>The atomic numbers that the set has.</summary>
    public IEnumerable<int> Covered => Records("element").Select(symbol => Elements.FindSymbol(symbol)!.Value).Order();

    private string Text => field ??= ReadResource();

    /// <summary>The set of that name, in any letter case, or null.</summary>
    public static BasisLibrary? Find(string name) => All.FirstOrDefault(set => Spelling.Same(set.Name, name));

    /// <summary>The set that handed out this very object, or null.</summary>
    public static BasisLibrary? SourceOf(ElementBasis basis) => All.FirstOrDefault(set => ReferenceEquals(set._loaded[basis.Element], basis));

    /// <summary>The element's shells and ECP, or null if the set lacks it.</summary>
    public ElementBasis? Load(int element)
    {
        lock (_loaded)
        {
            return _loaded[element] ??= Parse(element);
        }
    }

    /// <summary>The papers to cite for an element.</summary>
    public IEnumerable<string> Citations(int element) =>
        Records("cite").Select(record => record.Split(' ', 3)).Where(parts => int.Parse(parts[0]) <= element && element <= int.Parse(parts[1])).Select(parts => parts[2]);

    private static double Number(string word) => double.Parse(word, CultureInfo.InvariantCulture);

    private IEnumerable<string> Records(string kind) => Text.Split('\n').Where(line => line.StartsWith(kind + " ")).Select(line => line[(kind.Length + 1)..]);

    private string ReadResource()
    {
        using var reader = new StreamReader(typeof(BasisLibrary).Assembly.GetManifestResourceStream($"{Name}.basis")!);
        return reader.ReadToEnd().Replace("\r", "");
    }

    private ElementBasis? Parse(int element)
    {
        int start = Text.IndexOf($"\nelement {Elements.Symbol(element)}\n", StringComparison.Ordinal);
        if (start < 0)
        {
            return null;
        }

        int end = Text.IndexOf("\nelement ", start + 1, StringComparison.Ordinal), core = 0;
        var shells = new List<Shell>();
        var channels = new List<IReadOnlyList<EcpTerm>>();
        EcpTerm[] local = [];
        foreach (string line in Text[start..(end < 0 ? Text.Length : end)].Split('\n'))
        {
            string[] words = line.Split(' ');
            if (words[0] == "shell")
            {
                double[] exponents = new double[words.Length / 2 - 1], coefficients = new double[exponents.Length];
                for (int index = 0; index < exponents.Length; index++)
                {
                    (exponents[index], coefficients[index]) = (Number(words[2 + 2 * index]), Number(words[3 + 2 * index]));
                }

                shells.Add(new(ShellRules.Letters.IndexOf(words[1]), exponents, coefficients));
            }
            else if (words[0] == "core")
            {
                core = int.Parse(words[1]);
            }
            else if (words[0] == "ecp")
            {
                EcpTerm[] terms = [.. words.Skip(2).Chunk(3).Select(term => new EcpTerm(int.Parse(term[0]), Number(term[1]), Number(term[2])))];
                if (words[1] == "local")
                {
                    local = terms;
                    continue;
                }

                channels.AddRange(Enumerable.Repeat<EcpTerm[]>([], ShellRules.Letters.IndexOf(words[1]) - channels.Count));
                channels.Add(terms);
            }
        }

        return new(element, shells, core == 0 ? null : new(core, local, channels));
    }
}
