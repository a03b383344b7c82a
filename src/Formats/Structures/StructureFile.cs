using EwaldScf.Crystals;

namespace EwaldScf.Formats;

internal enum StructureFormat
{
    Cif,
    Poscar,
    Xyz,
    CrystalDeck,
}

/// <summary>Tells structure files apart by their content, and by their name only when they are too broken for that.</summary>
internal static class StructureFile
{
    public static Structure Read(TextFile file, Remarks remarks) => FormatOf(file) switch
    {
        StructureFormat.Cif => CifFormat.Read(file, remarks),
        StructureFormat.Poscar => PoscarFormat.Read(file, remarks),
        StructureFormat.Xyz => XyzFormat.Read(file, remarks),
        _ => throw file.Error(null, "This is a CRYSTAL deck, which holds more than a structure.", "Turn it into an input with 'ewaldscf import'."),
    };

    public static StructureFormat FormatOf(TextFile file)
    {
        List<string[]> head = [.. file.Lines.Where(line => !string.IsNullOrWhiteSpace(line)).Take(5).Select(TextFile.Words)];
        if (head.Count == 0)
        {
            throw file.Error(null, "The file is empty.", "Check that it was saved whole.");
        }

        static bool StartsWithNumbers(string[] words, int count) => words.Length >= count && words.Take(count).All(word => NumberText.TryParse(word, out _));
        string name = Path.GetFileName(file.Path).ToLowerInvariant();
        return Array.Exists(file.Lines, line => line.AsSpan().TrimStart().StartsWith("_cell", StringComparison.OrdinalIgnoreCase)) ? StructureFormat.Cif
            : CrystalDeck.KindLine(file) >= 0 ? StructureFormat.CrystalDeck
            : head is [[_], string[] second, ..] && StartsWithNumbers(head[0], 1) && second.Any(word => word.Contains('=')) ? StructureFormat.Xyz
            : head.Count == 5 && StartsWithNumbers(head[2], 3) && StartsWithNumbers(head[3], 3) && StartsWithNumbers(head[1], 1) ? StructureFormat.Poscar
            : name.EndsWith(".cif") ? StructureFormat.Cif
            : name.EndsWith(".d12") ? StructureFormat.CrystalDeck
            : name.Contains("poscar") || name.Contains("contcar") || name.EndsWith(".vasp") ? StructureFormat.Poscar
            : name.EndsWith("xyz") || (head[0].Length == 1 && StartsWithNumbers(head[0], 1)) ? StructureFormat.Xyz
            : throw new InputException("This is not a CIF, a POSCAR, an extended XYZ file or a CRYSTAL deck.", "Convert it to one of them, for example with 'ase convert'.") { File = file.Path };
    }
}
