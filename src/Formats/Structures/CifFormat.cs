using System.Text;
using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Formats;

/// <summary>The Crystallographic Information File.</summary>
internal static class CifFormat
{
    private const int MaximumOperations = 1536;

    private static readonly string[] CellTags =
        ["_cell_length_a", "_cell_length_b", "_cell_length_c", "_cell_angle_alpha", "_cell_angle_beta", "_cell_angle_gamma"];

    public static Structure Read(TextFile file, Remarks remarks)
    {
        List<CifBlock> blocks = CifBlock.Parse(file).FindAll(block => block.Column("_atom_site_fract_x") is not null);
        if (blocks is not [CifBlock block, ..])
        {
            throw file.Error(null, "The CIF has no atoms: no data block has _atom_site_fract_x.", "Export it again with fractional coordinates.");
        }

        if (blocks.Count > 1)
        {
            remarks.Warnings.Add($"The CIF holds {blocks.Count} structures. The first, {TextFile.Quote(block.Name)}, is used; for another, copy its data block to a file of its own.");
        }

        if (block.Value("_space_group_symop_magn_operation_xyz", "_space_group_symop_ssg_operation_algebraic") is { } beyond)
        {
            throw file.Error(beyond.Line, "Magnetic and superspace groups are not supported.", "Export the whole cell in P1, and give the atoms 'moment:' in the input.");
        }

        CifValue length = block.Value(CellTags[0]) ?? throw file.Error(null, $"The CIF has no {CellTags[0]}.", "Add the cell's lengths and angles.");
        double?[] cell = Array.ConvertAll(CellTags, tag => block.Value(tag) is { } value ? Number(file, value, tag) : (double?)null);
        (List<Site> sites, List<Place> places) = CifSites.Read(block, remarks);
        Structure structure = Expand(block, cell, new(new(cell), new(file.Path, length.Line), sites, places), remarks);
        CifSites.CompareFormula(block, structure.Crystal, remarks);
        return structure with { Title = block.Value("_chemical_name_mineral", "_chemical_name_common", "_chemical_name_systematic")?.Text };
    }

    /// <summary>A number without its standard uncertainty: 5.431 for 5.431(2).</summary>
    public static double Number(TextFile file, CifValue value, string tag)
    {
        string text = value.Text?.Trim() ?? throw file.Error(value.Line, $"Expected a number for {tag}, but it is marked as unknown.", "Fill it in.");
        int open = text.IndexOf('(');
        double number = file.Number(value.Line, open > 0 && text.EndsWith(')') ? text[..open] : text, $"a number for {tag}");
        return Math.Abs(number) <= 1e6 ? number : throw file.Error(value.Line, $"The number for {tag} is beyond the limit of 1e6.", "Check the value.");
    }

    /// <summary>Every atom of the cell, in P1, so that no reader can mistake the setting. A comment names the space group.</summary>
    public static string Write(Crystal crystal)
    {
        var text = new StringBuilder();
        var parameters = CellParameters.Of(crystal.Lattice);
        text.Append($"# Written by ewaldscf, with every atom listed. The space group is {SpaceGroupFinder.Identify(crystal).Group}.\n");
        text.Append($"data_{Elements.Formula(crystal)}\n");
        for (int index = 0; index < 6; index++)
        {
            text.Append($"{CellTags[index],-18} {parameters[index]:F10}\n");
        }

        text.Append("_space_group_name_H-M_alt 'P 1'\n_space_group_IT_number 1\nloop_\n_space_group_symop_operation_xyz\n'x, y, z'\n");
        text.Append("loop_\n_atom_site_label\n_atom_site_type_symbol\n_atom_site_fract_x\n_atom_site_fract_y\n_atom_site_fract_z\n_atom_site_occupancy\n");

        // Lengths and angles mean a right-handed cell. Reversing all three vectors of a left-handed one keeps a chiral crystal's hand.
        double sign = Math.Sign(crystal.Lattice.Vectors.Determinant);
        for (int index = 0; index < crystal.Atoms.Count; index++)
        {
            string symbol = Elements.Symbol(crystal.Atoms[index].Element);
            Vector3D at = FractionalOperation.Wrap(sign * crystal.Lattice.ToFractional(crystal.Atoms[index].Position));
            text.Append($"{symbol + (index + 1),-6} {symbol,-2} {Math.Abs(at.X):F10} {Math.Abs(at.Y):F10} {Math.Abs(at.Z):F10} 1\n");
        }

        return text.ToString();
    }

    // Listed operations win over the Hall symbol, that over the Hermann–Mauguin symbol, and that over the number.
    private static Structure Expand(CifBlock block, double?[] cell, SymmetricStructure unit, Remarks remarks)
    {
        CifValue? hall = block.Value("_space_group_name_hall", "_symmetry_space_group_name_hall");
        CifValue? symbol = block.Value("_space_group_name_h-m_alt", "_symmetry_space_group_name_h-m", "_space_group_name_h-m_full", "_space_group_name_h-m_ref");
        CifValue? named = symbol ?? block.Value("_space_group_it_number", "_symmetry_int_tables_number") ?? hall;
        List<SpaceGroup> settings = SpaceGroupTable.FindHall(hall?.Text ?? "") is { } exact ? [exact] : SpaceGroupTable.Find(named?.Text ?? "");
        if (block.Column("_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz") is { } listed)
        {
            List<FractionalOperation> operations = ReadOperations(block.File, listed);
            if (settings.Count > 0 && settings.TrueForAll(group => group.Operations().Count != operations.Count))
            {
                remarks.Warnings.Add($"The CIF names the space group {settings[0]} but lists {operations.Count} operations, not {settings[0].Operations().Count}. The listed ones are used.");
            }

            return WithAllParameters(block, cell, unit).Expand(operations, remarks);
        }

        if (named is null)
        {
            remarks.Warnings.Add("The CIF gives neither symmetry operations nor a space group, so its sites are taken as the whole cell.");
            return WithAllParameters(block, cell, unit).Expand([FractionalOperation.Identity], remarks);
        }

        // A Hall symbol with a change of basis means axes that the other names do not describe.
        if (settings.Count == 0 || (hall?.Text!.Contains(',') ?? false))
        {
            CifValue fault = settings.Count == 0 ? named : hall!;
            throw block.File.Error(fault.Line, $"The space group {TextFile.Quote(fault.Text!)} is not a tabulated setting, and no operations are listed.", "List them under _space_group_symop_operation_xyz.");
        }

        if (block.Value("_space_group_it_coordinate_system_code") is { } code && settings.FindAll(group => Spelling.Same(group.Setting, code.Text!)) is [_, ..] coded)
        {
            settings = coded;
        }

        return unit.Expand(settings, remarks);
    }

    // The CIF dictionary gives a missing angle the value 90.
    private static SymmetricStructure WithAllParameters(CifBlock block, double?[] cell, SymmetricStructure unit) =>
        Array.IndexOf(cell, null) is var missing and >= 0 and < 3
            ? throw block.File.Error(unit.Cell.Line, $"The CIF has no value for {CellTags[missing]}.", "Fill it in.")
            : unit with { Parameters = new(Array.ConvertAll(cell, value => (double?)(value ?? 90))) };

    private static List<FractionalOperation> ReadOperations(TextFile file, List<CifValue> listed)
    {
        if (listed.Count > MaximumOperations)
        {
            throw file.Error(listed[0].Line, $"The CIF lists {listed.Count} operations, more than the limit of {MaximumOperations}.", "Export a smaller cell, or the whole cell in P1.");
        }

        // Every twelfth and eighth is a whole number of steps.
        static (Matrix3, Index3) Key(FractionalOperation operation)
        {
            Index3 steps = (720 * FractionalOperation.Wrap(operation.Translation)).Round();
            return (operation.Rotation, new(steps.X % 720, steps.Y % 720, steps.Z % 720));
        }

        List<FractionalOperation> operations = [FractionalOperation.Identity];
        var known = new HashSet<(Matrix3, Index3)> { Key(operations[0]) };
        foreach (CifValue value in listed)
        {
            FractionalOperation operation = OperationText.Parse(value.Text ?? "")
                ?? throw file.Error(value.Line, $"{TextFile.Quote(value.Text ?? "?")} is not a symmetry operation.", "Write it as in '-y, x-y, z+1/3', in quotes if it has spaces.");
            if (known.Add(Key(operation)))
            {
                operations.Add(operation);
            }
        }

        return operations.TrueForAll(left => operations.TrueForAll(right => known.Contains(Key(left * right))))
            ? operations
            : throw file.Error(listed[0].Line, "The listed symmetry operations are not a group: one is wrong or missing.", "List them all, centring included, or remove the list to use the space group's symbol.");
    }
}
