namespace EwaldScf.Formats;

/// <summary>CP2K's basis files: "El NAME ALIAS…", a number of sets, and per set "n lmin lmax exponents shells-per-l…". ECPs lie between "NAME" and "END".</summary>
internal static class Cp2kBasisFormat
{
    public static List<BasisEntry> ReadEntries(TextFile file)
    {
        var cursor = new LineCursor(file);
        var entries = new List<BasisEntry>();
        while (cursor.Peek().Length > 0)
        {
            string[] words = cursor.Take("");
            if (NwchemBasisFormat.StartsEcp(cursor.Peek()))
            {
                NwchemBasisFormat.ReadEcps(file, cursor, words[0], entries);
                words = cursor.Take("END");
                _ = LineCursor.Is(words[0], "END") ? words : throw cursor.Unexpected(words, "a channel of the ECP, or END");
                continue;
            }

            if (words.Length < 2 || LineCursor.IsNumeric(words))
            {
                throw cursor.Unexpected(words, "an element and the name of its basis");
            }

            var entry = new ShellsEntry(file, cursor.Line, cursor.Element(words[0]), words[1..]);
            entries.Add(entry);
            for (int sets = cursor.Integer(cursor.Take("a number of sets")[0], "a number of sets", 1, ShellRules.MaximumShells); sets > 0; sets--)
            {
                ReadSet(cursor, entry);
            }
        }

        return entries;
    }

    private static void ReadSet(LineCursor cursor, ShellsEntry entry)
    {
        const string What = "a set line, 'n lmin lmax exponents shells-per-l'";
        string[] words = cursor.Take(What);
        int line = cursor.Line, lowest = words.Length >= 5 ? cursor.Integer(words[1], "the lowest l", 0, 12) : throw cursor.Unexpected(words, What);
        int highest = cursor.Integer(words[2], "the highest l", lowest, lowest + words.Length - 5), count = cursor.Integer(words[3], "a number of exponents", 1, ShellRules.MaximumPrimitives);
        int[] momenta =
        [
            .. Enumerable.Range(lowest, highest - lowest + 1).SelectMany(l => Enumerable.Repeat(l, cursor.Integer(words[4 + l - lowest], "a number of shells", 0, ShellRules.MaximumShells))),
        ];
        entry.Add(line, momenta, cursor.TakePrimitives(count, momenta.Length));
    }
}
