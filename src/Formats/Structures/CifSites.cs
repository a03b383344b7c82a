using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>The atom sites of a CIF, and the elements that their labels stand for.</summary>
internal static class CifSites
{
    public static (List<Site> Sites, List<Place> Places) Read(CifBlock block, Remarks remarks)
    {
        TextFile file = block.File;
        List<CifValue> x = block.Column("_atom_site_fract_x")!;
        if (x.Count > CrystalReader.MaximumAtoms)
        {
            throw file.Error(x[0].Line, $"The CIF has {x.Count} sites, more than the limit of {CrystalReader.MaximumAtoms}.", "Use a smaller cell.");
        }

        InputException Missing(string tag) => file.Error(x[0].Line, $"The sites do not each have {tag}.", "Add it to the loop of _atom_site_fract_x.");
        List<CifValue>? Column(string tag) => block.Column(tag) is not { } column ? null : column.Count == x.Count ? column : throw Missing(tag);
        List<CifValue> y = Column("_atom_site_fract_y") ?? throw Missing("_atom_site_fract_y"), z = Column("_atom_site_fract_z") ?? throw Missing("_atom_site_fract_z");
        List<CifValue>? types = Column("_atom_site_type_symbol"), occupancies = Column("_atom_site_occupancy"), flags = Column("_atom_site_calc_flag");
        List<CifValue> labels = Column("_atom_site_label") ?? types ?? throw Missing("_atom_site_label");
        Dictionary<int, double> formula = Formula(block);
        (List<Site> sites, List<Place> places) = ([], []);
        for (int row = 0; row < x.Count; row++)
        {
            string label = labels[row].Text ?? types?[row].Text ?? "?", name = $"site {TextFile.Quote(label)}";
            double occupancy = occupancies?[row].Text is null ? 1 : CifFormat.Number(file, occupancies[row], "_atom_site_occupancy");
            if (occupancy == 0 || Spelling.Same(flags?[row].Text ?? "", "dum"))
            {
                remarks.Warnings.Add($"The {name} is empty or a dummy, and is left out.");
                continue;
            }

            if (Math.Abs(occupancy - 1) > 1e-3)
            {
                throw file.Error(
                    x[row].Line,
                    $"The {name} is partly occupied (occupancy {occupancy}), and a calculation needs whole atoms.",
                    "Make an ordered model: give each site one element with occupancy 1, in a supercell if need be.");
            }

            int element = types?[row].Text is { } type ? ElementOfType(type) ?? Unknown(type) : ElementOfLabel(label, formula, remarks) ?? Unknown(label);
            int Unknown(string text) => throw file.Error(x[row].Line, $"{TextFile.Quote(text)} names no element.", "Give the site an _atom_site_type_symbol such as Fe or O2-.");
            double Coordinate(List<CifValue> column) => CifFormat.Number(file, column[row], $"a coordinate of {name}");
            sites.Add(new(name, element, new(Coordinate(x), Coordinate(y), Coordinate(z))));
            places.Add(new(file.Path, x[row].Line));
        }

        return (sites, places);
    }

    /// <summary>Warns if the atoms are not in the ratios of the CIF's own formula, as when hydrogens were not located or the origin is wrong.</summary>
    public static void CompareFormula(CifBlock block, Crystal crystal, Remarks remarks)
    {
        Dictionary<int, double> formula = Formula(block);
        double total = formula.Values.Sum();
        bool Differs(int element) =>
            Math.Abs(formula.GetValueOrDefault(element) / total * crystal.Atoms.Count - crystal.Atoms.Count(atom => atom.Element == element)) > 0.25;
        if (total > 0 && formula.Keys.Union(crystal.Atoms.Select(atom => atom.Element)).Any(Differs))
        {
            remarks.Warnings.Add(
                $"The CIF's formula is {TextFile.Quote(block.Value("_chemical_formula_sum")!.Text!)}, but its sites give {Elements.Formula(crystal)}. " +
                "Atoms may be missing, as hydrogens often are.");
        }
    }

    // Empty if the formula is absent or not of the form "Al2 O3".
    private static Dictionary<int, double> Formula(CifBlock block)
    {
        var counts = new Dictionary<int, double>();
        foreach (string word in TextFile.Words(block.Value("_chemical_formula_sum")?.Text ?? ""))
        {
            string letters = Letters(word);
            double count = 1;
            if (ElementOfType(letters) is not { } element || (letters != word && !NumberText.TryParse(word.AsSpan(letters.Length), out count)))
            {
                return [];
            }

            counts[element] = counts.GetValueOrDefault(element) + count;
        }

        return counts;
    }

    private static string Letters(string text) => string.Concat(text.TakeWhile(char.IsAsciiLetter));

    // Deuterium and tritium have hydrogen's electrons.
    private static int? ElementOfType(string text) => Letters(text) is "D" or "T" or "d" or "t" ? 1 : Elements.Find(Letters(text));

    // "Ca1" is calcium, but "CA1" may be carbon A1 and "Ow" is the oxygen of water. The formula settles what it can.
    private static int? ElementOfLabel(string label, Dictionary<int, double> formula, Remarks remarks)
    {
        string letters = Letters(label);
        if (letters.StartsWith("Wat", StringComparison.OrdinalIgnoreCase))
        {
            return 8;
        }

        int? single = letters == "" || letters[0] is 'T' or 't' ? null : ElementOfType(letters[..1]), pair = letters.Length < 2 ? null : Elements.FindSymbol(letters[..2]);
        if (single is not { } one || pair is not { } two)
        {
            return pair ?? single;
        }

        if (formula.ContainsKey(one) != formula.ContainsKey(two))
        {
            return formula.ContainsKey(one) ? one : two;
        }

        if (!letters.StartsWith(Elements.Symbol(two)))
        {
            remarks.Warnings.Add($"The label {TextFile.Quote(label)} is read as {Elements.Name(two)}, not {Elements.Name(one)}. Add _atom_site_type_symbol to be sure.");
        }

        return two;
    }
}
