using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Formats;

/// <summary>VASP's POSCAR and CONTCAR. Each line has a fixed meaning, and whatever follows its values is a comment.</summary>
internal static class PoscarFormat
{
    public static Structure Read(TextFile file, Remarks remarks)
    {
        // The title may be blank, so blank lines above it are told apart by where the scale stands.
        int first = Array.FindIndex(file.Lines, line => !string.IsNullOrWhiteSpace(line));
        int line = first > 0 && NumbersIn(file, first + 1).Count == 1 && NumbersIn(file, first + 2).Count == 3 ? first + 1 : first + 2;
        int titleLine = line - 1, cellLine = line + 1;
        List<double> scale = NumbersIn(file, line);
        if (scale is not ([not 0] or [> 0, > 0, > 0]))
        {
            throw file.Error(line, "Expected the scale: one factor, three, or minus the volume.", "Write 1.0 if the vectors are in Å, with a decimal point.");
        }

        var rows = new Matrix3(Vector(file, ++line, "a lattice vector"), Vector(file, ++line, "a lattice vector"), Vector(file, ++line, "a lattice vector"));
        double Factor(int axis) => (scale.Count == 3 ? scale[axis] : scale[0] > 0 ? scale[0] : Math.Cbrt(-scale[0] / Math.Abs(rows.Determinant))) / Units.AngstromPerBohr;
        Matrix3 toBohr = Matrix3.From((row, column) => row == column ? Factor(row) : 0);
        var lattice = new Lattice(rows * toBohr);

        int? namesLine = NumbersIn(file, ++line).Count == 0 ? line++ : null;
        int[] counts = [.. Words(file, line).Take(Math.Max(1, NumbersIn(file, line).Count)).Select(word => file.Integer(line, word, "a number of atoms"))];
        if (counts.Length == 0 || counts.Min() < 0 || counts.Sum(count => (long)count) is 0 or > CrystalReader.MaximumAtoms)
        {
            throw file.Error(line, $"The numbers of atoms must sum to between 1 and {CrystalReader.MaximumAtoms}.", "Give one count for each element.");
        }

        int[] elements = ElementsOn(file, namesLine ?? titleLine, counts.Length) ?? throw file.Error(
            namesLine ?? line,
            namesLine is null ? "The POSCAR does not name its elements." : $"Expected {counts.Length} chemical symbols, one for each count below.",
            "Put their symbols on the line above the counts, as in 'Ga As'.");
        if (namesLine is null)
        {
            remarks.Warnings.Add($"The POSCAR has no line of elements, so they are taken from its title: {string.Join(' ', elements.Select(Elements.Symbol))}.");
        }

        char Mode() => Words(file, line) is [string word, ..] ? char.ToLowerInvariant(word[0]) : ' ';
        line++;
        if (Mode() == 's')
        {
            remarks.Notes.Add("The POSCAR's selective dynamics flags are not used.");
            line++;
        }

        bool isCartesian = Mode() is 'c' or 'k';
        if (!isCartesian && Mode() is not ('d' or 'f'))
        {
            throw file.Error(line, "Expected 'Direct' or 'Cartesian'.", "Put one of them on the line above the positions.");
        }

        int firstAtomLine = line + 1;
        var atoms = new List<Atom>();
        foreach (int element in elements.SelectMany((element, kind) => Enumerable.Repeat(element, counts[kind])))
        {
            Vector3D position = Vector(file, ++line, $"the position of atom {atoms.Count + 1} of {counts.Sum()}");
            atoms.Add(new(element, isCartesian ? position * toBohr : lattice.ToCartesian(position)));
        }

        // Velocities come after a line of their own, so a position straight after the last is one that the counts forgot.
        return NumbersIn(file, line + 1).Count >= 3
            ? throw file.Error(line + 1, $"There are more positions than the {atoms.Count} atoms counted.", "Correct the counts, or remove the extra lines.")
            : new(new(lattice, atoms), new(file.Path, cellLine), atom => new(file.Path, firstAtomLine + atom)) { Title = file.Lines[titleLine - 1].Trim() };
    }

    private static string[] Words(TextFile file, int line) => line > file.Lines.Length ? [] : TextFile.Words(file.Lines[line - 1].Split('!', '#')[0]);

    private static List<double> NumbersIn(TextFile file, int line) =>
        [.. Words(file, line).TakeWhile(word => NumberText.TryParse(word, out _)).Select(word => file.Number(line, word, "a number"))];

    private static Vector3D Vector(TextFile file, int line, string what) => Words(file, line) is [string x, string y, string z, ..]
        ? new(file.Number(line, x, what), file.Number(line, y, what), file.Number(line, z, what))
        : throw file.Error(Math.Min(line, file.Lines.Length), $"Expected {what}.", "Write three numbers on the line. The file may be cut short.");

    // A symbol may carry its potential's name: Fe_pv, or Fe/3a1b2c.
    private static int[]? ElementsOn(TextFile file, int line, int count)
    {
        int[] elements = [.. Words(file, line).Select(word => Elements.FindSymbol(word.Split('_', '/', '.')[0].TrimEnd("0123456789".ToCharArray())) ?? 0).TakeWhile(element => element > 0)];
        return elements.Length == count ? elements : null;
    }
}
