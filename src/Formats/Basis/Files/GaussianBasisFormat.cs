using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>The Gaussian94 format: "El 0", then shells up to "****", or an ECP.</summary>
internal static class GaussianBasisFormat
{
    public static List<BasisEntry> ReadEntries(TextFile file)
    {
        var cursor = new LineCursor(file);
        var entries = new List<BasisEntry>();
        bool isCartesian = false;
        while (cursor.Peek().Length > 0)
        {
            string[] words = cursor.Take("");
            if (words is [string word] && (word == "****" || LineCursor.Is(word, "spherical") || LineCursor.Is(word, "cartesian")))
            {
                isCartesian |= LineCursor.Is(word, "cartesian");
                continue;
            }

            if (!IsHeader(words))
            {
                throw cursor.Unexpected(words, "an element and a 0, such as 'Si 0'");
            }

            // One block may serve several elements.
            int line = cursor.Line, start = cursor.Position;
            foreach (int element in words[..^1].Select(symbol => cursor.Element(symbol.TrimStart('-'))).Distinct().ToList())
            {
                cursor = new(file, start);
                entries.Add(cursor.Peek() is [string name, _, _] && NwchemBasisFormat.Momenta(name) is null
                    ? ReadEcp(file, cursor, element)
                    : ReadShells(cursor, new(file, line, element) { IsCartesian = isCartesian }));
            }
        }

        return entries;
    }

    public static bool IsHeader(string[] words) => words is [_, .., "0"] && Array.TrueForAll(words[..^1], word => Elements.FindSymbol(word.TrimStart('-')) is not null);

    private static ShellsEntry ReadShells(LineCursor cursor, ShellsEntry entry)
    {
        const string What = "a shell line such as 'S 3 1.00', or '****'";
        for (string[] words; (words = cursor.Take(What)) is not ["****"];)
        {
            int[] momenta = (words.Length is 3 or 4 ? NwchemBasisFormat.Momenta(words[0]) : null) ?? throw cursor.Unexpected(words, What);
            int line = cursor.Line, count = cursor.Integer(words[1], "a number of primitives", 1, ShellRules.MaximumPrimitives);
            double scale = cursor.Number(words[2], "a scale factor");
            entry.Add(line, momenta, cursor.TakePrimitives(count, momenta.Length), scale == 0 ? 1 : scale);
        }

        return entry;
    }

    private static EcpEntry ReadEcp(TextFile file, LineCursor cursor, int element)
    {
        string[] words = cursor.Take("");
        int highest = cursor.Integer(words[1], "the ECP's highest angular momentum", 0, ShellRules.Letters.Length - 1);
        var ecp = new EcpEntry(file, cursor.Line, element, cursor.Integer(words[2], "a number of core electrons", 0, Elements.Count), powerOffset: 2);
        for (int channel = EcpEntry.Local; channel < highest; channel++)
        {
            // A title comes first, unless it was blank or looked like a comment.
            words = cursor.Take("the next channel of the ECP");
            words = words is [string only] && NumberText.TryParseInteger(only, out _) ? words : cursor.Take("a number of ECP terms");
            for (int count = cursor.Integer(string.Join(' ', words), "a number of ECP terms", 0, ShellRules.MaximumEcpTerms); count > 0; count--)
            {
                NwchemBasisFormat.ReadEcpTerm(cursor, ecp, channel);
            }
        }

        return ecp;
    }
}
