using System.Text.Json.Nodes;
using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>An input deck of the CRYSTAL program (.d12): a title, then blocks for the geometry, the basis and the method.</summary>
internal static class CrystalDeck
{
    /// <summary>The words that can follow the title.</summary>
    public static readonly string[] Kinds = ["CRYSTAL", "SLAB", "POLYMER", "HELIX", "MOLECULE", "EXTERNAL", "DLVINPUT"];

    /// <summary>The index of the line that says what kind of system this is: the one after the title. −1 if there is none.</summary>
    public static int KindLine(TextFile file)
    {
        List<int> head = [.. file.Lines.Index().Where(line => !string.IsNullOrWhiteSpace(line.Item)).Select(line => line.Index).Take(2)];
        return head.LastOrDefault(index => index > 0 && TextFile.Words(file.Lines[index]) is [string word, ..] && Kinds.Contains(word.ToUpperInvariant()), -1);
    }

    /// <summary>The input that says the same.</summary>
    public static JsonObject Read(TextFile file, Remarks remarks)
    {
        var deck = new DeckCursor(file, remarks) { Line = Math.Max(1, KindLine(file)) };
        string title = file.Lines[..deck.Line].LastOrDefault(line => !string.IsNullOrWhiteSpace(line), "").Trim();
        if (deck.Keyword("CRYSTAL, after the title") is not "CRYSTAL" and string kind)
        {
            throw deck.Refuse(kind, "Only three-dimensional decks that start with a title and CRYSTAL are read. Import the geometry as a CIF, with vacuum around a slab or molecule.");
        }

        var geometry = new DeckGeometry(deck);
        (BasisSet basis, double charge) = geometry.NamesBasis ? ReadNamedBasis(deck, geometry) : ReadBasis(deck, geometry, hasOwnBlock: true);
        var method = new DeckMethod(deck);
        Structure structure = geometry.ToStructure();
        Crystal crystal = (structure with { Crystal = WithMoments(structure.Crystal, geometry, method, remarks) }).Prepare(remarks);
        var input = new JsonObject { ["title"] = title == "" ? Elements.Formula(crystal) : title, ["crystal"] = ProblemWriter.ToJson(crystal), ["basis"] = ProblemWriter.ToJson(basis) };
        foreach ((string key, JsonNode? value) in method.Keys)
        {
            input[key] = value!.DeepClone();
        }

        if (charge != 0)
        {
            input["charge"] = charge;
        }

        return input;
    }

    private static (BasisSet, double) ReadNamedBasis(DeckCursor deck, DeckGeometry geometry)
    {
        string name = deck.Take("the name of a basis")[0];
        if (Spelling.Same(name, "CUSTOM"))
        {
            return ReadBasis(deck, geometry, hasOwnBlock: false);
        }

        BasisLibrary set = BasisLibrary.Find(name)
            ?? throw deck.Place.Error($"BASISSET {TextFile.Quote(name)} is not built in.", $"Write its shells out in the deck, or use one of: {string.Join(", ", BasisLibrary.Names)}.");
        ElementBasis Load(int element) => set.Load(element) ?? throw deck.Place.Error($"{set.Name} has no {Elements.Symbol(element)}.", "Write the shells out in the deck.");
        return (new(geometry.Kinds.Select(kind => kind % 100).Distinct().Select(Load)), 0);
    }

    private static (BasisSet, double Charge) ReadBasis(DeckCursor deck, DeckGeometry geometry, bool hasOwnBlock)
    {
        int line = deck.Line;
        List<CrystalBasis> kinds = CrystalBasisFormat.Read(deck.File, ref line, deck.Remarks);
        deck.Line = line;
        Place end = deck.Place;
        CrystalBasis Of(int kind) => kinds.FindAll(each => each.ConventionalNumber == kind) is [CrystalBasis only] ? only
            : throw end.Error($"The deck must have exactly one basis for the atomic number {kind}.", $"Give one that starts with '{kind}' and its number of shells, before '99 0'.");
        List<CrystalBasis> used = [.. geometry.Kinds.Distinct().Select(Of)];
        foreach (CrystalBasis each in used)
        {
            if (!JsonNode.DeepEquals(ProblemWriter.Inline(each.Basis), ProblemWriter.Inline(used.Find(other => other.Basis.Element == each.Basis.Element)!.Basis)))
            {
                throw deck.File.Error(each.Line, $"{Elements.Symbol(each.Basis.Element)} has two different bases, and ewaldscf takes one for each element.", "Give all its atoms the same one.");
            }
        }

        (bool isCharged, bool isModified) = (false, false);
        for (string keyword; hasOwnBlock && (keyword = deck.Keyword("a basis keyword or END")) != "END";)
        {
            (isCharged, isModified) = (isCharged || keyword == "CHARGED", isModified || keyword == "CHEMOD");
            if (keyword is not ("CHARGED" or "CHEMOD" or "NOPRINT" or "PRINTOUT" or "SETPRINT" or "PARAMPRT" or "ATOMSYMM") || (isCharged && isModified))
            {
                throw deck.Refuse(keyword, keyword is "CHARGED" or "CHEMOD" ? "Remove CHARGED and CHEMOD, and give the imported input a 'charge'." : null);
            }

            if (keyword != "CHARGED")
            {
                deck.Skip(keyword, "it only steers printing or the first guess");
            }
        }

        // The shell charges set the number of electrons, unless CHEMOD changes them.
        double charge = isModified ? 0 : Math.Round(geometry.SiteOf.Select(site => Of(geometry.Kinds[site])).Sum(each => each.Basis.NuclearCharge - each.Electrons), 6);
        if (!isCharged && Math.Abs(charge) > 1e-3)
        {
            deck.Remarks.Warnings.Add($"The shell charges leave the cell a charge of {charge}, but the deck does not say CHARGED. The input is for a neutral cell.");
        }

        return (new(used.Select(each => each.Basis).DistinctBy(basis => basis.Element)), isCharged ? charge : 0);
    }

    private static Crystal WithMoments(Crystal crystal, DeckGeometry geometry, DeckMethod method, Remarks remarks)
    {
        if (method.SpinsPlace is not { } place)
        {
            return crystal;
        }

        if (!method.Keys.ContainsKey("spin"))
        {
            remarks.Warnings.Add("ATOMSPIN is skipped: the deck has no SPIN in its DFT block.");
            return crystal;
        }

        if (method.Spins.Keys.Max() >= crystal.Atoms.Count)
        {
            throw place.Error($"ATOMSPIN names atom {method.Spins.Keys.Max() + 1}, but the cell has {crystal.Atoms.Count}.", "Number the atoms of the primitive cell or supercell.");
        }

        // The order within a site does not matter if its atoms agree, or if it is the only one that does not and has two, which symmetry exchanges.
        List<IGrouping<int, int>> split = [.. geometry.SiteOf.Index().GroupBy(atom => atom.Item, atom => method.Spins.GetValueOrDefault(atom.Index)).Where(site => site.Distinct().Count() > 1)];
        if (split.Sum(site => site.Count()) > 2)
        {
            throw place.Error(
                "ATOMSPIN gives different spins to atoms that symmetry generates, and their order in CRYSTAL cannot be told from the deck.",
                "Remove ATOMSPIN, and give the atoms of the imported input a 'moment'.");
        }

        // CRYSTAL gives only signs. SPINLOCK gives the size if the signs do not cancel.
        int net = method.Spins.Values.Sum();
        double Size(Atom atom) => net * method.LockedMoment > 0 ? Math.Min(7, Math.Round((double)method.LockedMoment!.Value / net, 3)) : atom.Element > 20 ? 3 : 1;
        return crystal with { Atoms = [.. crystal.Atoms.Select((atom, index) => atom with { Moment = method.Spins.GetValueOrDefault(index) * Size(atom) })] };
    }
}
