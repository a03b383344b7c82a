using EwaldScf.Crystals;

namespace EwaldScf.Formats;

/// <summary>NWChem's BASIS and ECP blocks. CP2K writes its ECPs the same way.</summary>
internal static class NwchemBasisFormat
{
    public static List<BasisEntry> ReadEntries(TextFile file)
    {
        var cursor = new LineCursor(file);
        var entries = new List<BasisEntry>();
        while (cursor.Peek() is [string first, ..] words)
        {
            if (LineCursor.Is(first, "ASSOCIATED_ECP"))
            {
                cursor.Take("");
                continue;
            }

            if (LineCursor.Is(first, "SO"))
            {
                cursor.Take("");
                throw cursor.Error("Spin-orbit ECP terms are not supported.", "Remove the SO block to use the scalar ECP alone.");
            }

            // PySCF and others leave out the BASIS and END lines.
            bool isBlock = LineCursor.Is(first, "BASIS") || LineCursor.Is(first, "ECP");
            string header = isBlock ? string.Join(' ', cursor.Take("")) : "";
            string name = header.Split('"') is [_, string quoted, ..] ? quoted : "ao basis";
            name = name.Split('_', 2) is [string symbol, string rest] && Elements.FindSymbol(symbol) is not null ? rest : name;
            int position = cursor.Position;
            ReadShells(file, cursor, name, isCartesian: isBlock && !header.Contains("spherical", StringComparison.OrdinalIgnoreCase), entries);
            ReadEcps(file, cursor, name, entries);
            if (isBlock || cursor.Position == position || cursor.Peek() is [string last, ..] && LineCursor.Is(last, "END"))
            {
                words = cursor.Take("END");
                _ = LineCursor.Is(words[0], "END") ? words : throw cursor.Unexpected(words, "an element and a shell letter, or END");
            }
        }

        // A deck may also hold fitting sets, under other names.
        return entries.Exists(entry => entry is ShellsEntry { Names: ["ao basis"] }) ? entries.FindAll(entry => entry is not ShellsEntry { Names: ["cd basis" or "xc basis" or "ri-mp2 basis"] }) : entries;
    }

    public static bool StartsEcp(string[] words) => words.Length == 3 && LineCursor.Is(words[1], "nelec");

    /// <summary>Reads "El nelec N" and its channels, for as long as more follow.</summary>
    public static void ReadEcps(TextFile file, LineCursor cursor, string name, List<BasisEntry> entries)
    {
        while (StartsEcp(cursor.Peek()))
        {
            string[] header = cursor.Take("");
            var ecp = new EcpEntry(file, cursor.Line, cursor.Element(header[0]), cursor.Integer(header[2], "a number of core electrons", 0, Elements.Count), powerOffset: 2, name);
            entries.Add(ecp);
            var seen = new HashSet<int>();
            while (cursor.Peek() is [string symbol, string kind] && Elements.Find(symbol) == ecp.Element && Channel(kind) is { } channel)
            {
                cursor.Take("");
                if (!seen.Add(channel))
                {
                    throw cursor.Error($"The {kind} channel of this ECP is given twice.", "Keep one of them.");
                }

                do
                {
                    ReadEcpTerm(cursor, ecp, channel);
                }
                while (LineCursor.IsNumeric(cursor.Peek()));
            }
        }
    }

    /// <summary>A line "power+2 exponent coefficient", as in Gaussian's format too.</summary>
    public static void ReadEcpTerm(LineCursor cursor, EcpEntry ecp, int channel)
    {
        double[] row = cursor.TakeNumbers(3, "an ECP term, 'power exponent coefficient'");
        ecp.Add(cursor.Line, channel, cursor.Integer(NumberText.Format(row[0]), "a power of r", -100, 100), row[1], row[2]);
    }

    /// <summary>The l of each column for a shell's letters, or null.</summary>
    public static int[]? Momenta(string kind) => kind.ToLowerInvariant() switch
    {
        "sp" or "l" => [0, 1],
        "spd" => [0, 1, 2],
        [char letter] when ShellRules.Letters.Contains(letter) => [ShellRules.Letters.IndexOf(letter)],
        _ => null,
    };

    private static int? Channel(string kind) => kind.ToLowerInvariant() switch
    {
        "ul" or "u-l" or "u_l" => EcpEntry.Local,
        ['u', '-', char letter] => Channel($"{letter}"),
        _ => Momenta(kind) is [int l] ? l : null,
    };

    private static void ReadShells(TextFile file, LineCursor cursor, string name, bool isCartesian, List<BasisEntry> entries)
    {
        var byElement = new Dictionary<int, ShellsEntry>();
        while (cursor.Peek() is [string symbol, string kind] words && !LineCursor.IsNumeric(words) && Momenta(kind) is { } momenta)
        {
            cursor.Take("");
            int element = cursor.Element(symbol), line = cursor.Line;
            if (!byElement.TryGetValue(element, out ShellsEntry? entry))
            {
                entries.Add(entry = byElement[element] = new(file, line, element, name) { IsCartesian = isCartesian });
            }

            momenta = momenta is [int l] ? [.. Enumerable.Repeat(l, Math.Max(cursor.Peek().Length - 1, 1))] : momenta;
            var rows = new List<double[]>();
            do
            {
                rows.AddRange(cursor.TakePrimitives(1, momenta.Length));
            }
            while (LineCursor.IsNumeric(cursor.Peek()));
            entry.Add(line, momenta, rows);
        }
    }
}
