using EwaldScf.Crystals;
using EwaldScf.Numerics;

namespace EwaldScf.Formats;

/// <summary>The 'crystal' section of an input.</summary>
internal static class CrystalReader
{
    public const int MaximumAtoms = 10_000;

    public static Crystal Read(InputNode section, Remarks remarks)
    {
        section.AsMap("lattice", "atoms");
        Lattice lattice = ReadLattice(section.Require("lattice", "[[0, 2.7, 2.7], [2.7, 0, 2.7], [2.7, 2.7, 0]]"));
        return new(lattice, [.. AtomList(section).Select(atom => ReadAtom(atom, lattice))]);
    }

    /// <summary>Three rows in Å.</summary>
    public static Lattice ReadLattice(InputNode node)
    {
        IReadOnlyList<InputNode> rows = node.AsList(3);
        return new(1 / Units.AngstromPerBohr * new Matrix3(rows[0].AsVector(), rows[1].AsVector(), rows[2].AsVector()));
    }

    public static IReadOnlyList<InputNode> AtomList(InputNode section)
    {
        InputNode atoms = section.Require("atoms", "[{element: Si, at: [0, 0, 0]}]");
        return atoms.AsList().Count is >= 1 and <= MaximumAtoms ? atoms.AsList() : throw atoms.Mismatch($"a list of 1 to {MaximumAtoms} atoms", "List the atoms of one cell.");
    }

    /// <summary>The Cartesian position in bohr, from 'at' (fractional) or 'cartesian' (Å).</summary>
    public static Vector3D ReadPosition(InputNode atom, Lattice lattice) => (atom["at"], atom["cartesian"]) switch
    {
        ({ } fractional, null) => lattice.ToCartesian(fractional.AsVector()),
        (null, { } cartesian) => cartesian.AsVector() / Units.AngstromPerBohr,
        _ => throw atom.Error("An atom needs exactly one position.", "Give either 'at: [x, y, z]' in fractions of the lattice vectors, or 'cartesian: [x, y, z]' in Å."),
    };

    private static Atom ReadAtom(InputNode atom, Lattice lattice)
    {
        atom.AsMap("element", "at", "cartesian", "moment");
        return new(atom.Require("element", "Si").AsElement(), ReadPosition(atom, lattice), atom["moment"]?.AsNumber(-20, 20));
    }
}
