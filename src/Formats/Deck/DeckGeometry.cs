using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Formats;

/// <summary>The first block of a CRYSTAL deck, as the cell that CRYSTAL would compute: the primitive one of the centring, or a supercell.</summary>
internal sealed class DeckGeometry
{
    private static readonly string[] Harmless =
    [
        "ATOMSYMM", "BREAKSYM", "KEEPSYMM", "MODISYMM", "SYMMREMO", "TRASREMO", "MAKESAED", "PRSYMDIR", "SYMMDIR", "SYMMOPS", "TENSOR", "NOSHIFT", "ORIGIN", "PRINTOUT",
        "COORPRT", "EXTPRT", "CIFPRT", "CIFPRTSYM", "STRUCPRT", "MOLDRAW", "FINDSYM", "NEIGHBOR", "NEIGHPRT", "PARAMPRT", "PRINTCHG", "SETPRINT", "SETINF", "ANGLES",
        "BONDS", "LATVEC", "TESTGEOM", "RAYCOV", "ATOMBSPRT",
    ];

    private static readonly string[] Tasks = ["OPTGEOM", "FREQCALC", "EOS", "ELASTCON", "ELAPIEZO", "PIEZOCON", "CPHF", "CPKS", "QHA", "ANHARM"];
    private static readonly string[] FrequencyBlocks = ["PREOPTGEOM", "INTCPHF", "IRSPEC", "RAMSPEC"];

    private readonly DeckCursor _deck;
    private readonly SpaceGroup _group;
    private readonly Lattice _conventional;
    private readonly SymmetricStructure _unit;
    private ExpandedCell _cell;

    /// <summary>Reads from the line after CRYSTAL through END or BASISSET.</summary>
    public DeckGeometry(DeckCursor deck)
    {
        _deck = deck;
        _group = ReadGroup();
        int[] free = CellParameters.FreeIn(_group);
        double[] given = deck.Numbers(free.Length, $"the cell of {_group.Name} ({string.Join(", ", free.Select(index => CellParameters.Names[index]))})");
        var parameters = new CellParameters([.. Enumerable.Range(0, 6).Select(index => free.Contains(index) ? given[Array.IndexOf(free, index)] : (double?)null)]);
        Place cellPlace = deck.Place;
        (List<Site> sites, List<Place> places) = ([], []);
        for (int count = deck.Integers(1, "the number of atoms", 1, CrystalReader.MaximumAtoms)[0]; sites.Count < count;)
        {
            double[] row = deck.Numbers(4, "an atomic number and three coordinates");
            int kind = deck.Whole(row[0], "an atomic number", 0, 9999), element = kind % 100;
            Kinds.Add(element > 0 ? kind : throw deck.Place.Error("Ghost atoms are not supported.", "Remove the atom and its basis."));
            sites.Add(new($"atom {sites.Count + 1} ({Elements.Symbol(element)})", element, new(row[1], row[2], row[3])));
            places.Add(deck.Place);
        }

        _unit = new(parameters, cellPlace, sites, places);
        _cell = _unit.Fill(_group);
        _conventional = _cell.Crystal.Lattice;
        ChangeCell(PrimitiveCell.OfCentring(_group.Centring) * _conventional.Vectors);
        ReadKeywords();
    }

    /// <summary>By site, CRYSTAL's conventional atomic number.</summary>
    public List<int> Kinds { get; } = [];

    /// <summary>Whether the block ended with BASISSET, which names a basis in place of the second block.</summary>
    public bool NamesBasis { get; private set; }

    /// <summary>By atom. As in CRYSTAL, the atoms of one site stand together; their order among themselves is not CRYSTAL's.</summary>
    public List<int> SiteOf => _cell.SiteOf;

    public Structure ToStructure() => _unit.Describe(_cell, _deck.Remarks) with { IsConventional = false };

    private SpaceGroup ReadGroup()
    {
        int[] flags = _deck.Integers(3, "IFLAG, IFHR and IFSO", 0, 1000);
        if (flags[0] > 1 || flags[1] > 1 || flags[2] > 1)
        {
            throw _deck.Place.Error("IFLAG, IFHR and IFSO must each be 0 or 1; a shift of the origin by IFSO is not supported.", "Give the atoms about a tabulated origin.");
        }

        string name = flags[0] == 0 ? $"{_deck.Integers(1, "the number of a space group", 1, 230)[0]}" : string.Concat(_deck.Take("the symbol of a space group"));

        // IFSO = 0 is the second origin of the International Tables, the centre of inversion.
        return SpaceGroupTable.Find(name).Find(group => group.Origin != 1 + flags[2] && group.Setting != (flags[1] == 0 ? "R" : "H"))
            ?? throw _deck.Place.Error($"Unknown space group {TextFile.Quote(name)}.", "Write a Hermann–Mauguin symbol such as F M 3 M, or set IFLAG to 0 and give its number.");
    }

    private void ReadKeywords()
    {
        for (string keyword; (keyword = _deck.Keyword("a geometry keyword or END")) != "END";)
        {
            if (keyword == "BASISSET")
            {
                NamesBasis = true;
                return;
            }

            if (keyword is "SUPERCEL" or "SUPERCELL" or "SUPERCON")
            {
                ReadSupercell(keyword);
            }
            else if (Tasks.Contains(keyword))
            {
                SkipTask(keyword);
            }
            else
            {
                _deck.Skip(Harmless.Contains(keyword) ? keyword : throw _deck.Refuse(keyword, "Remove it, or import the final geometry as a CIF."), "it only steers printing or the use of symmetry");
            }
        }
    }

    private void ReadSupercell(string keyword)
    {
        int[] elements = _deck.Integers(9, "the supercell's matrix", -100, 100);
        var matrix = Matrix3.From((row, column) => elements[3 * row + column]);
        if (keyword != "SUPERCON" && _group.Centring is 'A' or 'B' or 'C' && matrix != elements[0] * Matrix3.Identity)
        {
            throw _deck.Refuse(keyword, "The primitive vectors of a base-centred cell are a matter of convention: use SUPERCON.");
        }

        Matrix3 vectors = matrix * (keyword == "SUPERCON" ? _conventional.Vectors : _cell.Crystal.Lattice.Vectors), ratio = vectors * _cell.Crystal.Lattice.Vectors.Inverse();
        if (matrix.Determinant == 0 || (ratio - ratio.Round()).Norm > 1e-6 || Math.Abs(ratio.Determinant) * SiteOf.Count > CrystalReader.MaximumAtoms)
        {
            throw _deck.Place.Error($"The supercell is flat, or holds more than the limit of {CrystalReader.MaximumAtoms} atoms.", "Check its matrix.");
        }

        ChangeCell(vectors);
    }

    // The same crystal on a smaller or a larger cell.
    private void ChangeCell(Matrix3 vectors)
    {
        Lattice lattice = new(vectors), old = _cell.Crystal.Lattice;
        bool AreSame(Vector3D first, Vector3D second) => lattice.ToFractional(first - second) is var steps && (steps - steps.Round()).LengthSquared < 1e-12;
        List<Vector3D> translations = [Vector3D.Zero];
        for (int index = 0; index < 3 * translations.Count; index++)
        {
            Vector3D next = translations[index / 3] + old.Vectors[index % 3];
            translations.AddRange(translations.Exists(known => AreSame(known, next)) ? [] : [next]);
        }

        (List<Atom> atoms, List<int> siteOf) = ([], []);
        foreach ((int index, Atom atom) in _cell.Crystal.Atoms.Index())
        {
            int first = siteOf.IndexOf(SiteOf[index]);
            if (first < 0 || atoms.FindIndex(first, other => AreSame(other.Position, atom.Position)) < 0)
            {
                atoms.AddRange(translations.Select(translation => atom with { Position = atom.Position + translation }));
                siteOf.AddRange(translations.Select(_ => SiteOf[index]));
            }
        }

        _cell = _cell with { Crystal = new Crystal(lattice, atoms).Wrapped(), SiteOf = siteOf };
    }

    private void SkipTask(string keyword)
    {
        string instead = keyword switch
        {
            "OPTGEOM" => "'ewaldscf run' computes the geometry as given, and 'ewaldscf relax' optimises it",
            "EOS" => "use 'ewaldscf eos' on this input",
            _ => "only the SCF at the given geometry is imported",
        };
        _deck.Remarks.Notes.Add($"{keyword} (line {_deck.Line}) is skipped: {instead}.");
        for (int depth = 1; depth > 0;)
        {
            string word = _deck.Take($"the END of {keyword}")[0].ToUpperInvariant();
            depth += word.StartsWith("END") ? -1 : keyword == "FREQCALC" && FrequencyBlocks.Contains(word) ? 1 : 0;
        }
    }
}
