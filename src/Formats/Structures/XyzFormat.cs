using System.Text;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Formats;

/// <summary>Extended XYZ: a count, a line of key=value pairs with the lattice and the meaning of the columns, then one line per atom.</summary>
internal static class XyzFormat
{
    /// <summary>Reads the last frame.</summary>
    public static Structure Read(TextFile file, Remarks remarks)
    {
        string[] lines = file.Lines;
        int start = 0, count = 0, frames = 0;
        for (int next = 0; (next = Array.FindIndex(lines, next, line => !string.IsNullOrWhiteSpace(line))) >= 0; next += count + 2, frames++)
        {
            start = next;
            if (!NumberText.TryParseInteger(lines[start], out count) || count is < 1 or > CrystalReader.MaximumAtoms)
            {
                throw file.Error(start + 1, $"Expected the number of atoms of a frame, from 1 to {CrystalReader.MaximumAtoms}.", "Make each frame's first line match its atoms.");
            }

            if (start + count + 2 > lines.Length)
            {
                throw file.Error(start + 1, $"The frame has fewer than its {count} atoms.", "Correct the count. The file may be cut short.");
            }
        }

        if (frames > 1)
        {
            remarks.Notes.Add($"The file holds {frames} frames; the last is used.");
        }

        int header = start + 2;
        Dictionary<string, string> keys = Pairs(lines[header - 1]);
        double[] cell = [.. Items(keys.GetValueOrDefault("lattice", "")).Select(word => file.Number(header, word, "a component of the lattice") / Units.AngstromPerBohr)];
        if (cell.Length != 9)
        {
            throw file.Error(header, "The XYZ file has no lattice of nine numbers.", "Put Lattice=\"ax ay az bx by bz cx cy cz\" in Å on this line; for a molecule, a box with 10 Å to spare.");
        }

        if (Items(keys.GetValueOrDefault("pbc", "")).Any(flag => flag[0] is 'F' or 'f' or '0'))
        {
            remarks.Warnings.Add("The file's 'pbc' is false in some direction, but the cell is repeated in all three. Make sure that it has enough vacuum.");
        }

        (Dictionary<string, int> columns, int width) = Columns(file, header, keys.GetValueOrDefault("properties", "species:S:1:pos:R:3"));
        int? Column(params string[] names) => names.Where(columns.ContainsKey).Select(name => (int?)columns[name]).FirstOrDefault();
        if (Column("species:1", "element:1", "z:1") is not { } species || Column("pos:3", "positions:3") is not { } position)
        {
            throw file.Error(header, "'Properties' does not name the columns of elements and positions.", "Start it with species:S:1:pos:R:3.");
        }

        if (Column("initial_magmoms:3", "magmoms:3") is not null)
        {
            throw file.Error(header, "The file has moments as vectors, and only collinear spin is supported.", "Give one number for each atom.");
        }

        int? moment = Column("initial_magmoms:1", "magmoms:1", "magmom:1");
        var atoms = new List<Atom>();
        for (int line = header + 1; line <= header + count; line++)
        {
            string[] words = TextFile.Words(lines[line - 1]);
            if (words.Length < width)
            {
                throw file.Error(line, $"Expected {width} columns for an atom, but found {words.Length}.", "Make the line match 'Properties'. The file may be cut short.");
            }

            double Number(int column) => file.Number(line, words[column], "a number");
            int element = Elements.Find(words[species]) ?? Elements.FindSymbol(words[species].TrimEnd("0123456789".ToCharArray()))
                ?? throw file.Error(line, $"Unknown element {TextFile.Quote(words[species])}.", "Write a chemical symbol, such as Ga.");
            double? spin = moment is { } index ? Number(index) : null;
            atoms.Add(Math.Abs(spin ?? 0) > 20 ? throw file.Error(line, $"A moment of {spin} is beyond the limit of 20.", "Give it in Bohr magnetons.")
                : new(element, new Vector3D(Number(position), Number(position + 1), Number(position + 2)) / Units.AngstromPerBohr, spin));
        }

        // A column of zeros says that nothing is magnetic.
        atoms = atoms.TrueForAll(atom => atom.Moment == 0) ? atoms.ConvertAll(atom => atom with { Moment = null }) : atoms;
        return new(new(new(Matrix3.From((row, column) => cell[3 * row + column])), atoms), new(file.Path, header), atom => new(file.Path, header + 1 + atom));
    }

    /// <summary>One frame, in ASE's names and units (Å, eV). Frames joined end to end are a trajectory. The arguments are in atomic units.</summary>
    public static string Write(Crystal crystal, double? energy = null, IReadOnlyList<Vector3D>? forces = null, Matrix3? stress = null)
    {
        const double Angstrom = Units.AngstromPerBohr, ElectronVolt = Units.ElectronVoltPerHartree;
        static string Row(Vector3D row) => $"{row.X,16:F10} {row.Y,16:F10} {row.Z,16:F10}";
        static string Nine(Matrix3 matrix) => string.Join(' ', TextFile.Words($"{Row(matrix.Row0)} {Row(matrix.Row1)} {Row(matrix.Row2)}"));
        bool hasMoments = crystal.Atoms.Any(atom => atom.Moment is not null);
        var text = new StringBuilder($"{crystal.Atoms.Count}\nLattice=\"{Nine(Angstrom * crystal.Lattice.Vectors)}\" Properties=species:S:1:pos:R:3");
        text.Append(hasMoments ? ":initial_magmoms:R:1" : "").Append(forces is null ? "" : ":forces:R:3");
        text.Append(energy is null ? "" : $" energy={energy * ElectronVolt:F8}");
        text.Append(stress is { } tensor ? $" stress=\"{Nine(ElectronVolt / Math.Pow(Angstrom, 3) * tensor)}\"" : "").Append(" pbc=\"T T T\"\n");
        for (int index = 0; index < crystal.Atoms.Count; index++)
        {
            Atom atom = crystal.Atoms[index];
            text.Append($"{Elements.Symbol(atom.Element),-2} {Row(Angstrom * atom.Position)}").Append(hasMoments ? $" {atom.Moment ?? 0,8:F4}" : "");
            text.Append(forces is null ? "" : $" {Row(ElectronVolt / Angstrom * forces[index])}").Append('\n');
        }

        return text.ToString();
    }

    private static string[] Items(string list) => list.Split([' ', '\t', ',', '[', ']'], StringSplitOptions.RemoveEmptyEntries);

    // The first column of each "name:width", and the number of columns.
    private static (Dictionary<string, int>, int) Columns(TextFile file, int line, string properties)
    {
        var columns = new Dictionary<string, int>();
        int width = 0;
        foreach (string[] property in properties.ToLowerInvariant().Split(':').Chunk(3))
        {
            if (property is not [string name, _, string text] || !int.TryParse(text, out int size) || size is < 1 or > 1000 || width > 100_000)
            {
                throw file.Error(line, $"'Properties' cannot be {TextFile.Quote(properties)}.", "Give each a name, a type and a width, as in species:S:1:pos:R:3.");
            }

            columns.TryAdd($"{name}:{size}", width);
            width += size;
        }

        return (columns, width);
    }

    private static Dictionary<string, string> Pairs(string line)
    {
        var pairs = new Dictionary<string, string>();
        for (int start = 0, equals; start < line.Length && (equals = line.IndexOf('=', start)) >= 0;)
        {
            string key = TextFile.Words(line[start..equals]) is [.., string last] ? last.Trim('"').ToLowerInvariant() : "";
            ReadOnlySpan<char> rest = line.AsSpan(equals + 1).TrimStart();
            string close = rest switch { ['"', ..] => "\"", ['\'', ..] => "'", ['“', ..] => "”", ['{', ..] => "}", ['[', '[', ..] => "]]", ['[', ..] => "]", _ => "" };
            rest = close == "" ? rest : rest[1..];
            int length = (close == "" ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(close)) is var end and >= 0 ? end : rest.Length;
            pairs[key] = rest[..length].ToString();
            start = line.Length - rest.Length + length + close.Length;
        }

        return pairs;
    }
}
