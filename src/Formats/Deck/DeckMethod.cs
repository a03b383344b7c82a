using System.Text.Json.Nodes;
using EwaldScf.Numerics;

namespace EwaldScf.Formats;

/// <summary>The last block of a CRYSTAL deck: the functional, the mesh, the thresholds, spin and smearing.</summary>
internal sealed class DeckMethod
{
    private const string Functionals = "The functionals are PBE, PBEsol and the LDAs (PZ, VWN, PWLSD); there is no exact exchange.";

    private static readonly string[] Solvers =
    [
        "FMIXING", "ANDERSON", "BROYDEN", "DIIS", "NODIIS", "DIISALLK", "HISTDIIS", "THREDIIS", "THRKDIIS", "SLOSHING", "PRTDIIS", "LEVSHIFT", "GUESSP", "GUESSF", "GUESSPAT",
        "EIGSHIFT", "EIGSHROT", "FDOCCUP", "SPINEDIT", "TOLDEP", "TOLSCF", "LDREMO", "BETALOCK",
    ];

    private static readonly string[] Approximations = ["POLEORDR", "NOBIPOLA", "NOBIPCOU", "NOBIPEXC", "BIPOLAR", "BIPOLARIZ", "TOLPSEUD", "MADELIND", "FIXINDEX"];

    private static readonly string[] Housekeeping =
    [
        "PPAN", "MULPOPAN", "SETPRINT", "PRINTOUT", "SETINF", "NEIGHBOR", "NEIGHPRT", "KSYMMPRT", "PARAMPRT", "EIGS", "SAVEWF", "SAVEPRED", "NOFMWF", "POSTSCF", "EXCHGENE", "GRADCAL",
        "SCFDIR", "NOMONDIR", "MONDIR", "BIPOSIZE", "EXCHSIZE", "ILASIZE", "INTGPACK", "BIESPLIT", "MONSPLIT", "LOWMEM", "NOLOWMEM", "CMPLXFAC", "REPLDATA", "STDIAG", "MPP",
        "SYMADAPT", "NOSYMADA", "TESTPDIM", "TESTRUN", "TEST", "RHF", "MEMOPRT",
    ];

    private static readonly string[] GridKeywords =
    [
        "OLDGRID", "LGRID", "XLGRID", "ANGULAR", "RADIAL", "BECKE", "SAVIN", "TOLLDENS", "TOLLGRID", "RADSAFE", "BATCHPNT", "CHUNKS", "DISTGRID", "LIMBEK", "PRINTEXC", "PRINT",
        "NUMERICA",
    ];

    private readonly DeckCursor _deck;
    private int _maximumCycles = 50;
    private int _lockedCycles;

    /// <summary>Reads through the last END.</summary>
    public DeckMethod(DeckCursor deck)
    {
        _deck = deck;
        for (string keyword; (keyword = deck.Keyword("an SCF keyword or END")) is not ("END" or "STOP");)
        {
            Read(keyword);
        }

        if (!Keys.ContainsKey("functional"))
        {
            throw deck.Place.Error("The deck has no DFT block, so it asks for Hartree–Fock, which is not supported.", $"Add one, as in DFT / PBE / END. {Functionals}");
        }

        // A lock for some cycles only is a way to start.
        if (LockedMoment is { } moment && _lockedCycles >= _maximumCycles)
        {
            Keys["spin"] = new JsonObject { ["moment"] = moment };
        }
        else if (LockedMoment is not null)
        {
            deck.Remarks.Notes.Add($"SPINLOCK ends before MAXCYCLE, so the moment is left free. To hold it, write 'spin: {{moment: {LockedMoment}}}'.");
        }
    }

    /// <summary>The input's keys.</summary>
    public JsonObject Keys { get; } = [];

    /// <summary>ATOMSPIN's signs, by atom counted from 0.</summary>
    public Dictionary<int, int> Spins { get; } = [];

    public Place? SpinsPlace { get; private set; }

    public int? LockedMoment { get; private set; }

    private void Read(string keyword)
    {
        switch (keyword)
        {
            case "DFT":
                ReadFunctional();
                break;
            case "SHRINK":
                ReadMesh();
                break;
            case "TOLINTEG":
                // The second is the same threshold in the Coulomb series; the last three belong to exact exchange.
                Keys["tolerance"] = double.Parse($"1e-{_deck.Whole(_deck.Numbers(5, "TOLINTEG")[0], "TOLINTEG's first value", 2, 60)}");
                break;
            case "TOLDEE":
                Put("scf", "convergence", double.Parse($"1e-{Math.Min(_deck.Integers(1, "TOLDEE", 1, 30)[0], 12)}"));
                break;
            case "MAXCYCLE":
                // A low limit that suited CRYSTAL's solver says nothing about this one's.
                _maximumCycles = _deck.Integers(1, "MAXCYCLE", 0, 100_000)[0];
                Put("scf", "max_iterations", Math.Max(_maximumCycles, 100));
                break;
            case "SMEAR":
                Put("smearing", "kind", "fermi-dirac");
                Put("smearing", "width", _deck.Numbers(1, "SMEAR's width")[0] is >= 1e-8 and <= 0.5 and double width ? width
                    : throw _deck.Place.Error("SMEAR's width must be from 1e-8 to 0.5.", "Give it in hartree."));
                break;
            case "UHF":
                Put("spin", "polarized", true);
                break;
            case "SPINLOCK":
                int[] values = _deck.Integers(2, "SPINLOCK's moment and cycles", -1_000_000, 1_000_000);
                (LockedMoment, _lockedCycles) = (values[0], values[1]);
                Put("spin", "polarized", true);
                break;
            case "ATOMSPIN":
                ReadSpins();
                break;
            default:
                _deck.Skip(
                    keyword,
                    Solvers.Contains(keyword) ? "ewaldscf has its own guess and mixing"
                    : Approximations.Contains(keyword) ? "the default Coulomb model does not make that approximation"
                    : Housekeeping.Contains(keyword) ? "it only steers printing, files or memory"
                    : throw _deck.Refuse(keyword));
                break;
        }
    }

    private void Put(string section, string key, JsonNode value) => (Keys[section] ??= new JsonObject())[key] = value;

    private void ReadMesh()
    {
        int[] factors = _deck.Integers(2, "SHRINK's two factors", 0, ProblemReader.MaximumMeshSize);
        int[] size = factors[0] == 0 ? _deck.Integers(3, "SHRINK's three factors", 1, 200) : [_deck.Whole(factors[0], "SHRINK's first factor", 1, 200), factors[0], factors[0]];
        Keys["kmesh"] = JsonText.List(new Index3(size[0], size[1], size[2]));
        if (factors[1] > size.Max())
        {
            _deck.Remarks.Notes.Add($"SHRINK's denser Gilat net ({factors[1]}) is not used. A metal gets smearing instead, and may need a denser 'kmesh'.");
        }
    }

    private void ReadSpins()
    {
        SpinsPlace = _deck.Place;
        int count = _deck.Integers(1, "ATOMSPIN's number of atoms", 1, CrystalReader.MaximumAtoms)[0];
        foreach (double[] pair in _deck.Numbers(2 * count, "ATOMSPIN's atoms and signs").Chunk(2))
        {
            Spins[_deck.Whole(pair[0], "an atom's number", 1, CrystalReader.MaximumAtoms) - 1] = _deck.Whole(pair[1], "a spin", -1, 1);
        }
    }

    private string ReadPart(params string[] known)
    {
        string name = _deck.Keyword("the name of a functional");
        return known.Contains(name) ? name : throw _deck.Refuse(name, Functionals);
    }

    private void ReadFunctional()
    {
        (string? exchange, string? correlation) = (null, null);
        for (string keyword; (keyword = _deck.Keyword("a DFT keyword or END")) != "END";)
        {
            switch (keyword)
            {
                case "PBE" or "PBEXC" or "PBESOL" or "PBESOLXC":
                    exchange = correlation = keyword.Replace("XC", "");
                    break;
                case "SVWN":
                    (exchange, correlation) = ("LDA", "VWN");
                    break;
                case "EXCHANGE":
                    exchange = ReadPart("LDA", "PBE", "PBESOL");
                    break;
                case "CORRELAT":
                    correlation = ReadPart("PZ", "VWN", "PWLSD", "PBE", "PBESOL");
                    break;
                case "SPIN":
                    Put("spin", "polarized", true);
                    break;
                case "XXLGRID" or "XXXLGRID" or "HUGEGRID":
                    Keys["grid"] = "fine";
                    break;
                default:
                    _deck.Skip(
                        keyword,
                        keyword == "BASIS" ? "the potential is integrated on a grid, not fitted in an auxiliary basis"
                        : GridKeywords.Contains(keyword) ? "ewaldscf has its own grids" : throw _deck.Refuse(keyword, Functionals));
                    break;
            }
        }

        Keys.Remove("functional");
        Keys.Insert(0, "functional", (exchange, correlation) switch
        {
            ("PBE", "PBE") => "pbe",
            ("PBESOL", "PBESOL") => "pbesol",
            ("LDA", "PWLSD") => "lda",
            ("LDA", "PZ") => "lda-pz",
            ("LDA", "VWN") => "lda-vwn",
            _ => throw _deck.Place.Error($"EXCHANGE {exchange ?? "(Hartree–Fock)"} with CORRELAT {correlation ?? "(none)"} is not supported.", Functionals),
        });
    }
}
