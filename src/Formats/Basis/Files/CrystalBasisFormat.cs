using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <param name="ConventionalNumber">CRYSTAL's label for a kind of atom: Z, or Z plus a multiple of 100.</param>
/// <param name="Electrons">The sum of the shell charges, which is how a deck sets its number of electrons.</param>
internal sealed record CrystalBasis(int ConventionalNumber, ElementBasis Basis, double Electrons, int Line);

/// <summary>Basis sets and ECPs in the format of CRYSTAL, alone in a file or inside a deck.</summary>
internal static class CrystalBasisFormat
{
    /// <summary>Reads from Lines[lineIndex] through "99 0", and leaves lineIndex at the line after it.</summary>
    public static List<CrystalBasis> Read(TextFile file, ref int lineIndex, Remarks remarks)
    {
        var cursor = new LineCursor(file, lineIndex);
        List<CrystalBasis> kinds = [.. ReadKinds(file, cursor).Select(kind => new CrystalBasis(
            kind.Number, new(kind.Shells.Element, kind.Shells.Build(), kind.Ecp?.Build()), kind.Electrons, kind.Shells.Line!.Value))];
        lineIndex = cursor.Position;
        return kinds.ConvertAll(kind => kind with { Basis = CoreCheck.Completed(kind.Basis, remarks, (cause, remedy) => file.Error(kind.Line, cause, remedy)) });
    }

    public static List<BasisEntry> ReadEntries(TextFile file) =>
        [.. ReadKinds(file, new(file)).SelectMany(kind => kind.Ecp is null ? [kind.Shells] : new BasisEntry[] { kind.Shells, kind.Ecp })];

    private static IEnumerable<(int Number, ShellsEntry Shells, EcpEntry? Ecp, double Electrons)> ReadKinds(TextFile file, LineCursor cursor)
    {
        const string Header = "an atomic number and its number of shells, or '99 0'";
        while (cursor.Peek() is [string first, ..] && !first.StartsWith("END", StringComparison.OrdinalIgnoreCase))
        {
            string[] words = cursor.Take(Header);
            int number = words.Length >= 2 ? cursor.Integer(words[0], Header, 0, 9999) : throw cursor.Unexpected(words, Header);
            int count = cursor.Integer(words[1], "a number of shells", 0, ShellRules.MaximumShells), element = number % 100;
            if (number == 99 && count == 0)
            {
                break;
            }

            if (element == 0)
            {
                throw cursor.Error("Basis functions on a ghost atom are not supported.", "Remove the ghost atom and its basis.");
            }

            var shells = new ShellsEntry(file, cursor.Line, element, $"{number}");
            EcpEntry? ecp = number is > 200 and < 1000 ? ReadEcp(file, cursor, number) : null;
            double electrons = 0;
            for (int shell = 0; shell < count; shell++)
            {
                electrons += ReadShell(cursor, shells);
            }

            yield return (number, shells, ecp, electrons);
        }
    }

    private static double ReadShell(LineCursor cursor, ShellsEntry shells)
    {
        const string What = "a shell line, '0 type primitives charge scale'";
        string[] words = cursor.Take(What);
        if (cursor.Integer(words.Length >= 5 ? words[0] : throw cursor.Unexpected(words, What), What, 0, 2) != 0)
        {
            throw cursor.Error("CRYSTAL's internal Pople shells are not supported.", "Write out the exponents and coefficients, or name a built-in basis such as STO-3G.");
        }

        int line = cursor.Line, type = cursor.Integer(words[1], "a shell type", 0, 6), count = cursor.Integer(words[2], "a number of primitives", 1, ShellRules.MaximumPrimitives);
        double charge = cursor.Number(words[3], "a shell charge"), scale = cursor.Number(words[4], "a scale factor");
        int[] momenta = type == 1 ? [0, 1] : [Math.Max(type - 1, 0)];
        shells.Add(line, momenta, cursor.TakePrimitives(count, momenta.Length), scale == 0 ? 1 : scale);
        return charge;
    }

    private static EcpEntry ReadEcp(TextFile file, LineCursor cursor, int number)
    {
        string[] words = cursor.Take("the keyword of an ECP");
        if (!LineCursor.Is(words[0], "INPUT"))
        {
            throw LineCursor.IsNumeric(words) ? cursor.Unexpected(words, $"INPUT, because {number} announces an ECP")
                : cursor.Error($"The ECP {TextFile.Quote(words[0])} is not supported.", "Write its scalar terms out under INPUT, or name a built-in basis.");
        }

        const string What = "the valence charge and the numbers of local, s, p, d, f and g terms";
        words = cursor.Take(What);
        int element = number % 100, valence = words.Length is >= 5 and <= 7 ? cursor.Integer(words[0], "the valence charge", 1, element) : throw cursor.Unexpected(words, What);
        int[] counts = [.. words[1..].Select(word => cursor.Integer(word, "a number of ECP terms", 0, ShellRules.MaximumEcpTerms))];
        var ecp = new EcpEntry(file, cursor.Line, element, element - valence, powerOffset: 0, $"{number}");
        for (int column = 0; column < counts.Length; column++)
        {
            for (int term = 0; term < counts[column]; term++)
            {
                double[] row = cursor.TakeNumbers(3, "an ECP term, 'exponent coefficient power'");
                ecp.Add(cursor.Line, EcpEntry.Local + column, cursor.Integer(NumberText.Format(row[2]), "a power of r", -100, 100), row[0], row[1]);
            }
        }

        return ecp;
    }
}
