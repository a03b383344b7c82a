using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>A file of basis sets, ECPs or both, in any of five formats, which its content tells apart.</summary>
internal sealed class BasisFile(TextFile file)
{
    private readonly List<BasisEntry> _entries = ReadEntries(file);

    public string Path => file.Path;

    /// <summary>The element's shells, or null if the file has none.</summary>
    /// <param name="name">Chooses among several sets for one element.</param>
    public List<Shell>? Shells(int element, string? name, Remarks remarks, ShellRules.Fault fault)
    {
        ShellsEntry? entry = Choose([.. _entries.OfType<ShellsEntry>().Where(entry => entry.Element == element)], name, fault);
        List<Shell>? shells = entry?.Build();
        if (entry is { IsCartesian: true } && shells!.Exists(shell => shell.AngularMomentum >= 2))
        {
            remarks.Warnings.Add($"{Path} means the shells of {Elements.Symbol(element)} to be Cartesian (6d, 10f). They are used as spherical ones (5d, 7f), so energies differ from a Cartesian code's.");
        }

        return shells;
    }

    /// <summary>The element's ECP, or null if the file has none.</summary>
    public Ecp? Ecp(int element, string? name, ShellRules.Fault fault) =>
        Choose([.. _entries.OfType<EcpEntry>().Where(entry => entry.Element == element)], name, fault)?.Build();

    /// <summary>The ECP that goes with the shells of that name. ECPs have names of their own, except in CRYSTAL's format.</summary>
    public Ecp? EcpFor(int element, string? name, ShellRules.Fault fault)
    {
        List<EcpEntry> ecps = [.. _entries.OfType<EcpEntry>().Where(entry => entry.Element == element)];
        return ecps.Exists(entry => HasName(entry, name)) ? Ecp(element, name, fault)
            : int.TryParse(name, out _) ? null
            : Ecp(element, null, fault);
    }

    private static bool HasName(BasisEntry entry, string? name) => name is not null && Array.Exists(entry.Names, each => Spelling.Same(each, name));

    private static List<BasisEntry> ReadEntries(TextFile file)
    {
        var cursor = new LineCursor(file);
        string[] first = cursor.Peek().Length > 0 ? cursor.Take("") : throw file.Error(null, "The basis file is empty.", "Get a whole copy."), second = cursor.Peek();
        bool Opens(params string[] keywords) => Array.Exists(keywords, keyword => LineCursor.Is(first[0], keyword));
        return first[0][0] == '{' ? JsonBasisFormat.ReadEntries(file)
            : LineCursor.IsNumeric(first) && !GaussianBasisFormat.IsHeader(first) ? CrystalBasisFormat.ReadEntries(file)
            : Opens("****", "spherical", "cartesian") || GaussianBasisFormat.IsHeader(first) ? GaussianBasisFormat.ReadEntries(file)
            : Opens("BASIS", "ECP") || NwchemBasisFormat.StartsEcp(first) || first is [_, string kind] && NwchemBasisFormat.Momenta(kind) is not null && second.Length > 1 ? NwchemBasisFormat.ReadEntries(file)
            : NwchemBasisFormat.StartsEcp(second) || first.Length > 1 && second.Length == 1 && LineCursor.IsNumeric(second) ? Cp2kBasisFormat.ReadEntries(file)
            : throw cursor.Error(
                $"{TextFile.Quote(string.Join(' ', first))} does not start a basis in any known format.",
                "Use NWChem, Gaussian94, CRYSTAL, CP2K or Basis Set Exchange JSON; a comment starts with '#' or '!'.");
    }

    private T? Choose<T>(List<T> entries, string? name, ShellRules.Fault fault)
        where T : BasisEntry
    {
        List<T> chosen = name is null ? entries : entries.FindAll(entry => HasName(entry, name));
        if (entries.Count == 0 || chosen.Count == 1)
        {
            return chosen.FirstOrDefault();
        }

        string what = $"{(typeof(T) == typeof(EcpEntry) ? "ECP" : "basis")} for {Elements.Symbol(entries[0].Element)}";
        string[] names = [.. entries.SelectMany(entry => entry.Names).Distinct().Take(30)];
        throw chosen.Count == 0 ? fault($"{Path} has no {what} named {TextFile.Quote(name!)}.", names.Length == 0 ? "Its format has no names: remove 'name'." : Spelling.Suggest(name!, names))
            : name is null && names.Length > 1 ? fault($"{Path} has more than one {what}.", $"Choose with 'name', beside 'file': {string.Join(", ", names)}.")
            : file.Error(chosen[1].Line, $"A second {what} starts here; the first is at line {chosen[0].Line}.", "Keep one of them.");
    }
}
